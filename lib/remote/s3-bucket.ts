/*
 * A connection to one S3 bucket. The endpoint, region and keys come from the AWS_ variables alone. Each is handed to
 * the client outright, because left to itself it would look in files and ask an instance's metadata service.
 */
import { createHash, getFips } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { S3Client, type S3ServiceException } from '@aws-sdk/client-s3';
import { InputError, RunError, codeOf, isExplained, messageOf } from '../base/errors.js';
import type { Connecting } from './object-types.js';

/** Until a server has answered, silence most likely means a wrong address. */
const FIRST_PATIENCE = 3;
const PATIENCE = 120;
const TIMEOUTS = { connectionTimeout: 10_000, socketTimeout: 60_000 };
/** Refusals that S3 asks a client to try again. */
const PASSING = ['SlowDown', 'RequestTimeout', 'ConditionalRequestConflict', 'BadDigest', 'IncompleteBody'];
const NO_KEYS = 'Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY';

export function statusOf(error: unknown): number | undefined {
  return (error as Partial<S3ServiceException>).$metadata?.httpStatusCode;
}

class Denial extends InputError {}

/** Whether the keys are good, but may not do that. Without s3:ListBucket, S3 says so of a missing object too. */
export function isDenied(error: unknown): boolean {
  return error instanceof Denial;
}

/** A body with its MD5, without which a bucket with Object Lock takes no write. Every server knows this checksum. */
export function checked(Body: Uint8Array): { Body: Uint8Array; ContentMD5?: string } {
  return { Body, ContentMD5: getFips() ? undefined : createHash('md5').update(Body).digest('base64') };
}

export class S3Bucket {
  readonly name: string;
  /** What follows the bucket in the URL, without a slash at either end. */
  readonly key: string;
  /** Whether the server is Amazon's own. */
  readonly isAmazon: boolean;
  private readonly client: S3Client;
  private readonly server: string;
  private answered = false;
  private lastNote = -Infinity;

  constructor(
    private readonly url: string,
    private readonly connecting: Connecting = {},
  ) {
    const [, name, key] = /^s3[an]?:\/\/([\w.-]+)(?:\/+(.*?)\/*)?$/s.exec(url) ?? [];
    // Someone may have put their keys in it, so it is not repeated.
    if (!name) throw badUrl(`An S3 URL is s3://BUCKET/KEY, with nothing else in it. ${NO_KEYS} to log in.`);
    this.name = name;
    this.key = key ?? '';
    const { env } = process;
    const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
    if (!accessKeyId || !secretAccessKey) {
      // eslint-disable-next-line no-restricted-syntax -- The flag is the AWS tool's, and not one of our options.
      const others = 'For a profile or a role, "aws configure export-credentials --format env" prints them.';
      throw new InputError(`${url} needs keys. ${NO_KEYS}. ${others}`, { code: 'no-credentials' });
    }
    const region = env.AWS_REGION || env.AWS_DEFAULT_REGION || 'us-east-1';
    const endpoint = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || undefined;
    if (endpoint && !(/^https?:\/\//.test(endpoint) && URL.canParse(endpoint)))
      throw badUrl('AWS_ENDPOINT_URL must be a URL such as https://HOST:PORT.');
    this.isAmazon = !endpoint || new URL(endpoint).hostname.endsWith('.amazonaws.com');
    this.server = endpoint ? new URL(endpoint).origin : `S3 in ${region}`;
    // The client's notices about future versions of Node are for this project, not for its users.
    env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
    this.client = new S3Client({
      ...{ region, endpoint, forcePathStyle: endpoint !== undefined, ignoreConfiguredEndpointUrls: true },
      credentials: { accessKeyId, secretAccessKey, sessionToken: env.AWS_SESSION_TOKEN || undefined },
      // The mode "auto" would ask the metadata service where this machine is.
      defaultsMode: 'standard',
      followRegionRedirects: true,
      // `ask` retries, since the client does not when a body breaks off.
      maxAttempts: 1,
      requestHandler: TIMEOUTS,
      // Asking first costs a round trip and a new connection, and no body here is very large.
      expectContinueHeader: false,
      // The signature covers each body already, and not every server knows the newer checksum headers.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
    });
  }

  /** Makes a request, which must be safe to repeat, until it is answered or patience runs out. */
  async ask<T>(request: (client: S3Client, options: { abortSignal?: AbortSignal }) => Promise<T>): Promise<T> {
    const { signal } = this.connecting;
    let firstFault: number | undefined;
    for (let delay = 100; ; delay = Math.min(2 * delay, 2000)) {
      try {
        const answer = await request(this.client, { abortSignal: signal });
        this.answered = true;
        return answer;
      } catch (error) {
        signal?.throwIfAborted();
        if (!mayPass(error)) throw this.explain(error);
        this.answered ||= isBusy(error);
        const { patience = this.answered ? PATIENCE : FIRST_PATIENCE } = this.connecting;
        const waited = (performance.now() - (firstFault ??= performance.now())) / 1000;
        const fault = `Cannot reach ${this.url} at ${this.server} (${reasonOf(error)}).`;
        if (waited >= patience) {
          const remedy = isBusy(error) ? 'Try again later.' : 'Start the server, or check AWS_ENDPOINT_URL.';
          throw new RunError(`${fault} ${remedy}`, { code: 'server-unreachable' });
        }
        if (waited > FIRST_PATIENCE) this.note(`${fault} Trying for ${Math.ceil(patience - waited)} s more.`);
        await sleep(delay * (0.5 + Math.random()), undefined, { signal });
      }
    }
  }

  close(): void {
    this.client.destroy();
  }

  private note(note: string): void {
    if (performance.now() - this.lastNote < 60_000) return;
    this.lastNote = performance.now();
    this.connecting.onNote?.(note);
  }

  /** The client's own error is never passed on: it can hold the key's id and the signed request. */
  private explain(error: unknown): unknown {
    const status = statusOf(error);
    if (status === undefined) return error;
    const { url, server } = this;
    const { name } = error as Error;
    if (name === 'NoSuchBucket') {
      const text = `${url}: ${server} has no bucket "${this.name}". Create it, or check the name.`;
      return new InputError(text, { code: 'no-such-bucket' });
    }
    if (status === 401 || status === 403 || /Token/.test(name)) {
      const text = `${url}: ${server} refused access (${name}). Check the AWS_ keys, and the bucket's policy.`;
      if (name !== 'AccessDenied') return new InputError(text, { code: 'access-denied' });
      return new Denial(`${text} Without s3:ListBucket, a wrong URL is refused in the same way.`, {
        code: 'access-denied',
      });
    }
    const remedy = 'Check AWS_REGION and AWS_ENDPOINT_URL.';
    return new RunError(`${url}: ${server} refused a request (${status} ${name}). ${remedy}`, {
      code: 'server-refused',
    });
  }
}

function badUrl(text: string): InputError {
  return new InputError(text, { code: 'bad-url' });
}

function mayPass(error: unknown): boolean {
  if (isExplained(error)) return false;
  const status = statusOf(error);
  if (status === undefined || status < 300) return !(error instanceof TypeError);
  return (status >= 500 && status !== 501) || status === 429 || PASSING.includes((error as Error).name);
}

/** An answer that only an S3 server gives, and so shows that the address is right. */
function isBusy(error: unknown): boolean {
  return statusOf(error) === 429 || [...PASSING, 'InternalError', 'ServiceUnavailable'].includes((error as Error).name);
}

function reasonOf(error: unknown): string {
  const status = statusOf(error) ?? 0;
  return status >= 300 ? `${status} ${(error as Error).name}` : (codeOf(error) ?? messageOf(error));
}
