import { type ChildProcess, fork } from 'node:child_process';
import type { Socket } from 'node:net';
import { atExit } from '../base/cleanup.js';
import { distPath } from '../base/dist-path.js';
import { KB, MB } from '../base/sizes.js';

/** How long a child that is asked to end has to tidy up. */
const GRACE_MS = 3000;

/**
 * How far a child goes to save memory, at a cost in page faults and collections. Left to itself, glibc comes to serve
 * arrays of up to 32 MB from its heap, where they take memory unwritten, and once freed. V8's young heap grows to 32 MB.
 */
const THRIFT = {
  none: { env: {}, flags: [] },
  some: { env: { MALLOC_MMAP_THRESHOLD_: String(MB), MALLOC_TRIM_THRESHOLD_: String(8 * MB) }, flags: [] },
  // eslint-disable-next-line no-restricted-syntax -- The flag is Node's.
  most: { env: { MALLOC_MMAP_THRESHOLD_: String(128 * KB) }, flags: ['--max-semi-space-size=4'] },
};

export interface ChildOptions<Reply> {
  args?: string[];
  env?: NodeJS.ProcessEnv;
  thrift?: keyof typeof THRIFT;
  /** The child has files to tidy up, so it is asked to end before it is killed. */
  gentle?: boolean;
  /** Messages may hold bytes. Otherwise they are JSON. */
  binary?: boolean;
  onMessage(message: Reply): void;
}

/** A process that starts at a built `*.entry.js` file, and does not outlive this one. What it prints goes to stderr. */
export class Child<Order extends object, Reply> {
  /** Settles, with the cause, once the process is gone. */
  readonly ended: Promise<string>;
  private readonly process: ChildProcess;
  private readonly signal: NodeJS.Signals;

  constructor(entry: string, options: ChildOptions<Reply>) {
    const { args = [], env = process.env, thrift = 'none', gentle = false, binary, onMessage } = options;
    const serialization = binary ? 'advanced' : 'json';
    // A log of JSON must wrap what the child prints, so that goes by way of this process.
    const output = process.env.VICINITY_LOG === 'json' ? 'pipe' : 2;
    const child = fork(distPath('launch.cjs'), [distPath(entry), ...args], {
      execArgv: THRIFT[thrift].flags,
      env: { ...THRIFT[thrift].env, ...env },
      serialization,
      stdio: ['ignore', output, output, 'ipc'],
    });
    for (const pipe of [child.stdout, child.stderr])
      pipe?.setEncoding('utf8').on('data', (text: string) => process.stderr.write(text));
    this.process = child;
    this.signal = gentle ? 'SIGTERM' : 'SIGKILL';
    const withdraw = atExit(() => child.kill(this.signal));
    child.on('message', (message) => onMessage(message as Reply));
    this.ended = new Promise<string>((resolve) => {
      child.on('exit', (code, signal) => resolve(signal ?? `exit code ${code}`));
      child.on('error', (error) => resolve(error.message));
    }).finally(withdraw);
  }

  send(order: Order): void {
    // A failure to send means that the process is gone, which `ended` reports.
    this.process.send(order, () => {});
  }

  /** Whether the child keeps this process from exiting. It does at first. */
  hold(held: boolean): void {
    const { channel, stdout, stderr } = this.process;
    for (const handle of [this.process, channel, stdout as Socket | null, stderr as Socket | null])
      handle?.[held ? 'ref' : 'unref']();
  }

  /** Closes the channel, which a child takes as its sign to exit. */
  disconnect(): void {
    this.process.disconnect();
  }

  async stop(): Promise<void> {
    this.hold(true);
    this.process.kill(this.signal);
    const killer = setTimeout(() => this.process.kill('SIGKILL'), GRACE_MS);
    await this.ended;
    clearTimeout(killer);
  }
}
