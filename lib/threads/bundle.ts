/* Starts a bundle from the bytecode that the build saved, which takes a fraction of the time of compiling it. */
// Importing a built-in module would load all that it offers lazily.
const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const { pathToFileURL } = process.getBuiltinModule('node:url');
const { Script } = process.getBuiltinModule('node:vm');

/** What `scripts/build-bundles.js` wraps a bundle in. Cached code cannot use `import` itself. */
type Wrapper = (require: NodeJS.Require, url: string, load: (url: string) => Promise<unknown>) => Promise<void>;

/** Node's own code for a module that waits for something which can no longer happen. */
const UNSETTLED = 13;

export class Bundle {
  /** Bytecode fits only the Node that made it. Any other compiles the source. */
  readonly cachePath: string;
  readonly script: InstanceType<typeof Script>;
  private readonly url: string;

  constructor(path: string) {
    this.url = pathToFileURL(path).href;
    this.cachePath = path.replace(/\.js$/, `-${process.version}-${process.platform}-${process.arch}.cache`);
    const cachedData = existsSync(this.cachePath) ? readFileSync(this.cachePath) : undefined;
    this.script = new Script(readFileSync(path, 'latin1'), { filename: this.url, cachedData });
  }

  async run(): Promise<void> {
    const wrapper = this.script.runInThisContext() as Wrapper;
    const fail = (): void => void (process.exitCode ??= UNSETTLED);
    process.once('exit', fail);
    await wrapper(createRequire(this.url), this.url, (url) => import(url));
    process.off('exit', fail);
  }
}
