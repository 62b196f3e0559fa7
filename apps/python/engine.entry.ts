/* The child process of the Python package. It holds at most one open graph, and passes requests to the library. */
import { readFileSync, rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { type GraphHandle, type GraphSource, type RunStats, openGraph, run, show } from 'vicinity';
import { Channel } from './channel.js';
import { watchClient } from './watch-client.js';

interface Work {
  job: number;
  op: keyof typeof OPERATIONS;
  /** The client's present folder, from which its relative paths start. */
  folder: string;
  graph: GraphSource;
  program: string | string[];
  options: object;
  id: string;
  path: string;
}

type Request = Work | { job: number; op: 'read'; bytes: number } | { job: number; op: 'stop' } | { op: 'close' };

const [client, scratch] = process.argv.slice(2);
const channels = new Map<number, Channel>();
let handle: GraphHandle | undefined;

const OPERATIONS = {
  async open({ graph, options }: Work, channel: Channel) {
    handle = await openGraph(graph, { ...options, ...channel.hooks });
    return factsOf(handle);
  },

  async refresh() {
    await handle!.refresh();
    return factsOf(handle!);
  },

  /** All the rows decide their types, as in the command's files. They go to `path`, or without one to the client. */
  async table(work: Work, channel: Channel) {
    return lossesOf(await jobOf(work, channel).write(work.path ?? channel.output(), { format: 'arrow' }));
  },

  async stream(work: Work, channel: Channel) {
    return lossesOf(await jobOf(work, channel).write(channel.output(), { format: 'arrow-stream' }));
  },

  show({ graph, id, options }: Work, channel: Channel) {
    return show(graph, id, channel.output(), { ...options, ...channel.hooks });
  },

  /** A query or a graph file as plain data. One that cannot be read is left for its job to explain. */
  async parse({ path }: Work): Promise<unknown> {
    try {
      const bytes = readFileSync(path);
      const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
      return (await import('yaml')).parse(new TextDecoder(encoding).decode(bytes), { merge: true, logLevel: 'error' });
    } catch {
      return undefined;
    }
  },
};

function jobOf({ program, graph, options }: Work, channel: Channel) {
  const all = { ...options, ...channel.hooks };
  return handle ? handle.run(program, all) : run(program, graph, all);
}

function factsOf({ directed, vertexCount, edgeCount, version }: GraphHandle) {
  return { directed, vertexCount, edgeCount, version };
}

function lossesOf({ program, failures, removed = [] }: RunStats) {
  return { program, failures, removed };
}

async function perform(work: Work): Promise<void> {
  const channel = new Channel(work.job);
  channels.set(work.job, channel);
  try {
    if (work.folder !== process.cwd()) process.chdir(work.folder);
    channel.succeed(await OPERATIONS[work.op](work, channel));
  } catch (error) {
    channel.fail(error);
  } finally {
    channels.delete(work.job);
  }
}

watchClient(Number(client), scratch);
// A client that has died closes every pipe. The end of stdin is the one that is acted on.
for (const output of [process.stdout, process.stderr]) output.on('error', () => {});

for await (const line of createInterface({ input: process.stdin })) {
  const request = JSON.parse(line) as Request;
  if (request.op === 'close') break;
  if (request.op === 'read') channels.get(request.job)?.acknowledge(request.bytes);
  else if (request.op === 'stop') channels.get(request.job)?.stop();
  else void perform(request);
}
for (const channel of channels.values()) channel.stop();
await handle?.close();
process.on('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));
process.exit(0);
