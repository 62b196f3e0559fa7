#!/usr/bin/env node
// eslint-disable-next-line import-x/no-restricted-paths -- This starts the command, and is no part of it.
import { Bundle } from '../../lib/threads/bundle.js';

void new Bundle(`${import.meta.dirname}/command.js`).run();
