import type { FetchedRecord } from '../kafka/consumer.js';
import { HeldRejections } from './held-rejections.js';
import type { Interpreter } from './interpreter.js';
import { OpenWindow } from './open-window.js';
import { NotLoaded } from './not-loaded.js';
import type { Stretch } from './topic-reader.js';

export interface IntakeOptions {
  topics: readonly string[];
  /** The most messages, and bytes, in a window. */
  windowSize: number;
  windowBytes: number;
  skipRejected?: boolean;
  /** See OpenWindow. */
  keepsRows?: boolean;
  /** Stores the open window. */
  store(): Promise<void>;
}

/** Gathers messages into windows. */
export class Intake {
  window: OpenWindow;
  private readonly held: HeldRejections;

  constructor(
    readonly interpreter: Interpreter,
    private readonly options: IntakeOptions,
  ) {
    const wasRead = (topic: string): boolean =>
      Boolean(interpreter.topics[topic]?.edges ?? interpreter.topics[topic]?.vertices);
    this.held = new HeldRejections(options.skipRejected ? [] : options.topics, wasRead);
    this.window = new OpenWindow(options.keepsRows);
  }

  async take(stretches: readonly Stretch[]): Promise<void> {
    const { windowSize, windowBytes, store } = this.options;
    await this.interpreter.prepare(stretches);
    for (const stretch of stretches) {
      const { messages } = stretch;
      for (let i = 0; i < messages.length;) {
        try {
          for (; i < messages.length && this.window.messages < windowSize && this.window.bytes < windowBytes; i++) {
            this.add(stretch, messages[i]);
          }
          if (this.window.messages < windowSize && this.window.bytes < windowBytes) break;
          if (i > 0) this.advance(stretch, messages[i - 1].offset + 1);
          await store();
        } catch (error) {
          if (i > 0) this.advance(stretch, messages[i - 1].offset + 1);
          if (!(error instanceof NotLoaded)) throw error;
          await error.load();
        }
      }
      this.advance(stretch, stretch.next);
    }
  }

  /** Throws if a topic that has been read to its end gave nothing but rejects. */
  judge(isDrained: (topic: string) => boolean): void {
    this.held.judge(isDrained, this.window);
  }

  /** Gives the open window, and begins another. */
  closeWindow(): OpenWindow {
    const { window } = this;
    this.window = new OpenWindow(this.options.keepsRows);
    return window;
  }

  private add(stretch: Stretch, message: FetchedRecord): void {
    const changes = this.interpreter.read(stretch, message);
    if (typeof changes !== 'string') {
      if (!this.held.isIdle) this.held.trust(stretch.topic, this.window);
      return this.window.add(message, changes);
    }
    // Copies, or else each would keep the whole fetch that it came in.
    const [key, value] = [message.key, message.value].map((bytes) => bytes && Buffer.from(bytes));
    const { topic, partition } = stretch;
    const rejection = { topic, partition, offset: message.offset, reason: changes, key, value };
    if (!this.held.hold(rejection)) this.window.reject(rejection);
  }

  private advance(stretch: Stretch, next: number): void {
    if (!this.held.holdOffset({ ...stretch, next })) this.window.advance(stretch, next);
  }
}
