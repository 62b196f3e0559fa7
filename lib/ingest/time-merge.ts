/*
 * Reads partitions in the order of their rows' times. Side by side, one partition of a backlog can get hours ahead of
 * another, and its events would then be computed without rows that were produced long before them.
 */
import type { FetchedRecord } from '../kafka/consumer.js';
import { partitionKey } from '../store/log/log.js';
import { whenLoaded } from './not-loaded.js';
import type { Stretch, TopicReader } from './topic-reader.js';

/** Fetched messages that wait their turn. A partition is fetched again only when it has none. */
interface Queue {
  stretch: Stretch;
  at: number;
  /** The time of the message at `at`, once it is known. */
  time?: number;
  fetched: number;
}

export class TimeMerge {
  private readonly queues = new Map<string, Queue>();

  /** `timeOf` gives NaN for a message with no time, which never waits. */
  constructor(
    private readonly reader: TopicReader,
    private readonly timeOf: (topic: string, message: FetchedRecord) => number,
  ) {}

  get waiting(): number {
    return [...this.queues.values()].reduce((sum, { stretch, at }) => sum + stretch.messages.length - at, 0);
  }

  /** Adds what `TopicReader.read` gave, and gives what no unread message can come before. With `all`, gives everything. */
  async take(fetched: readonly Stretch[], { all = false } = {}): Promise<Stretch[]> {
    const { queues, reader } = this;
    const ready: Stretch[] = [];
    for (const stretch of fetched) {
      const key = partitionKey(stretch.topic, stretch.partition);
      const earlier = queues.get(key);
      const messages = [...(earlier?.stretch.messages.slice(earlier.at) ?? []), ...stretch.messages];
      if (messages.length === 0) ready.push(stretch);
      else
        queues.set(key, { stretch: { ...stretch, messages }, at: 0, fetched: earlier?.fetched ?? performance.now() });
    }
    for (let quiet = reader.quietUntil(queues); queues.size > 0;) {
      let first: Queue | undefined;
      for (const queue of queues.values()) {
        queue.time ??= await this.nextTime(queue);
        if (!first || queue.time < first.time!) first = queue;
      }
      const { stretch, fetched } = first!;
      if (fetched > quiet && !all) break;
      const message = stretch.messages[first!.at++];
      const isLast = first!.at === stretch.messages.length;
      first!.time = undefined;
      ready.push({ ...stretch, messages: [message], next: isLast ? stretch.next : message.offset + 1 });
      if (!isLast) continue;
      queues.delete(partitionKey(stretch.topic, stretch.partition));
      quiet = reader.quietUntil(queues);
    }
    reader.paused = new Set(queues.keys());
    return ready;
  }

  private async nextTime({ stretch, at }: Queue): Promise<number> {
    const time = await whenLoaded(() => this.timeOf(stretch.topic, stretch.messages[at]));
    return Number.isNaN(time) ? -Infinity : time;
  }
}
