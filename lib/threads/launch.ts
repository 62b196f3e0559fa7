// Every thread and child process starts here, with the path of its `*.entry.js` bundle as the first argument.
import { Bundle } from './bundle.js';

process.argv.splice(1, 1);
void new Bundle(process.argv[1]).run();
