import { resolve } from 'node:path';
import { parseDuration, readDuration } from '../../lib/base/duration.js';
import { InputError, codeOf } from '../../lib/base/errors.js';
import { requireMemory } from '../../lib/base/memory.js';
import { flagOf } from '../../lib/base/option-names.js';
import { MB, parseSize } from '../../lib/base/sizes.js';
import { Task } from '../../lib/base/task.js';
import { JobProcess, TIGHT_SHARE } from '../../lib/ingest/child-job.js';
import type { ExpiryRule } from '../../lib/ingest/row-times.js';
import { type IngestParts, ingestTopics, patienceOf } from '../../lib/ingest/ingestion.js';
import { type IngestStatus, checkTopicName, checkTopicOptions } from '../../lib/ingest/topic-options.js';
import { KafkaClient } from '../../lib/kafka/kafka-client.js';
import { loadKafkaConfig } from '../../lib/kafka/kafka-config.js';
import { SchemaRegistry } from '../../lib/kafka/schema-registry.js';
import { hasManifest, readManifest } from '../../lib/store/files/manifest.js';
import { openGeneration } from '../../lib/store/open-store.js';
import { formatOf } from '../output/output-format.js';
import type { AnalysisSettings } from './analysis.js';
import type { LiveFormat } from './format-rows.js';
import type { Identified } from './identify.js';
import type { IngestMetrics } from './ingest-metrics.js';
import { type IngestOptions, RUN_OPTIONS } from './ingest-options.js';
import { ResultFollower } from './result-follower.js';
import { type Sink, fileSink, streamSink, topicSink } from './sinks.js';

/** The least for each of: this process, the graph that expiry holds in it, the fold's process, and the program's. */
const LEAST = { reader: 128 * MB, expiry: 32 * MB, fold: 128 * MB, run: 192 * MB };

/** Checks the options, divides the memory, and joins ingestion to Kafka and to the program that follows it. */
export function startIngestion(store: string, options: IngestOptions): Promise<IngestStatus> {
  return Task.run(options, async (task) => {
    checkTopicOptions(options);
    refuseIdleOptions(options);
    const program = options.run;
    const expiry = expiryOf(options);
    const least = LEAST.reader + LEAST.fold + (expiry ? LEAST.expiry : 0) + (program === undefined ? 0 : LEAST.run);
    requireMemory(task.memory, least, program === undefined ? 'ingestion' : `ingestion with ${flagOf('run')}`);
    // What is to spare goes mostly to the children, in equal shares. Expiry takes half as much.
    const fraction = 0.9 / (1 + (program === undefined ? 0 : 1) + (expiry ? 0.5 : 0));
    const share = Math.floor(fraction * (task.memory - least));
    const note = (text: string): void => task.note(text);
    const config = loadKafkaConfig(options, note);
    const registry = config.registry && new SchemaRegistry(config.registry.address, config.registry.login);
    const client = new KafkaClient(config);
    let analysis: JobProcess | undefined;
    let metrics: IngestMetrics | undefined;
    try {
      if (options.metricsPort !== undefined)
        metrics = await (await import('./ingest-metrics.js')).serveMetrics(options, note);
      const parts: IngestParts = {
        consumer: client,
        registry,
        expiry,
        foldMemory: LEAST.fold + share,
        watch: metrics?.watch,
      };
      if (program !== undefined) {
        const { format, sinkFor } = chooseSink(options, client, note);
        const { resend, rawText, expire: lookback, untilCaughtUp } = options;
        const memory = LEAST.run + share;
        const mustOutliveFaults = options.timeout !== undefined || options.onError === 'skip';
        // An executor would stay beside the program's process, with its own copy of the log.
        const inProcess = memory < TIGHT_SHARE && !mustOutliveFaults;
        const chosen = { ...runOptionsOf(options), memory, workers: task.workers, inProcess };
        const timedTables = await timedTablesOf(store);
        const settings: AnalysisSettings = {
          program,
          options: chosen,
          format,
          rawText,
          lookback,
          untilCaughtUp,
          timedTables,
        };
        analysis = new JobProcess('execute/live/analysis.entry.js', {
          purpose: program,
          memory,
          note,
          warn: (warning) => task.warn(warning),
        });
        const identified = await analysis.run<Identified>(settings);
        if (!hasManifest(store)) checkDirection(program, identified, options);
        if (expiry) expiry.attribute = options.time ?? identified.time ?? expiry.attribute;
        const following = { ...identified, program, analysis, resend, note, onDelivered: metrics?.onDelivered };
        parts.follow = (followed, signal) =>
          ResultFollower.open(followed, signal, { ...following, sink: sinkFor(signal) });
        parts.keepsRows = identified.events;
        parts.uses = identified.uses;
        if (identified.gap !== undefined) parts.gap = { attribute: identified.time!, length: identified.gap };
        // A row may come one gap late, and it looks back from one gap before its time.
        if (expiry) expiry.length += 2 * (identified.gap ?? 0);
      }
      return await ingestTopics(store, options, parts, task);
    } catch (error) {
      // A child names the least for its own share, but the user sets the whole.
      const needed = error instanceof InputError && codeOf(error) === 'memory-too-low' && error.remedies[0]?.memory;
      const own = needed ? parseSize(String(needed), flagOf('memory')) : 0;
      // The figure does not say which child it is for, and the fold's needs the more.
      if (own) requireMemory(task.memory, least + (own - LEAST.fold) / fraction, 'this store');
      throw error;
    } finally {
      metrics?.close();
      await Promise.all([client.close(), analysis?.stop()]);
    }
  });
}

async function timedTablesOf(store: string): Promise<string[]> {
  if (!hasManifest(store)) return [];
  const { generation, version } = readManifest(store);
  const graph = await openGeneration({ kind: 'store', path: store, generation, version });
  await graph.close();
  return Object.entries(graph.schema?.vertices ?? {}).flatMap(([name, { timed }]) => (timed ? name : []));
}

function refuseIdleOptions(options: IngestOptions): void {
  const names = options.run === undefined ? ([...RUN_OPTIONS, 'out', 'outTopic', 'resend'] as const) : [];
  const idle = names.find((name) => options[name] !== undefined && !(name === 'time' && options.expire !== undefined));
  if (idle) {
    const partner = idle === 'time' ? `${flagOf('expire')} or ${flagOf('run')}` : `${flagOf('run')} PROGRAM`;
    throw new InputError(`${flagOf(idle)} goes with ${partner}. Add that, or leave it out.`);
  }
  if (options.maxAhead !== undefined && options.expire === undefined) {
    throw new InputError(`${flagOf('maxAhead')} goes with ${flagOf('expire')}. Add that, or leave it out.`);
  }
  if (options.metricsHost !== undefined && options.metricsPort === undefined) {
    throw new InputError(`${flagOf('metricsHost')} goes with ${flagOf('metricsPort')}. Add that, or leave it out.`);
  }
}

function runOptionsOf(options: IngestOptions): AnalysisSettings['options'] {
  return Object.fromEntries(RUN_OPTIONS.map((name) => [name, options[name]]));
}

function expiryOf({ expire, maxAhead, time = 'time' }: IngestOptions): ExpiryRule | undefined {
  if (expire === undefined) return undefined;
  const length = parseDuration(expire, { name: flagOf('expire') });
  const type = readDuration(expire)?.hasUnit ? 'date' : 'number';
  if (maxAhead === undefined) return { attribute: time, type, length };
  const most = parseDuration(maxAhead, { name: flagOf('maxAhead') });
  if (readDuration(maxAhead)?.hasUnit === (type === 'date')) return { attribute: time, type, length, maxAhead: most };
  throw new InputError(
    `${flagOf('maxAhead')} and ${flagOf('expire')} must both have a unit, for dates, or both be bare numbers.`,
    {
      code: 'duration-unit',
    },
  );
}

/** A store's direction is for good, so the mistake must not wait for the first results. */
function checkDirection(program: string, { directed }: Identified, options: IngestOptions): void {
  if (directed !== !options.directed) return;
  throw new InputError(
    directed
      ? `${program} needs a directed graph. Pass ${flagOf('directed')} to make the store one.`
      : `${program} needs an undirected graph. Leave out ${flagOf('directed')}.`,
    { code: 'wrong-direction', remedies: [{ directed: directed || undefined }] },
  );
}

function chooseSink(
  options: IngestOptions,
  client: KafkaClient,
  note: (note: string) => void,
): { format: LiveFormat; sinkFor: (stop: AbortSignal) => Sink } {
  const { out, outTopic, outFormat } = options;
  if (outTopic !== undefined && out === undefined) {
    if (checkTopicOptions(options).topics.includes(checkTopicName(outTopic, flagOf('outTopic')))) {
      throw new InputError(
        `${flagOf('outTopic')} ${outTopic} is also being read, so results would feed back. Name another topic.`,
      );
    }
    return {
      format: 'messages',
      sinkFor: (signal) => topicSink(client, outTopic, { patience: patienceOf(options), signal, note }),
    };
  }
  if (out === undefined || outTopic !== undefined)
    throw new InputError(`${flagOf('run')} needs one of ${flagOf('out')} and ${flagOf('outTopic')}.`);
  const format: string = formatOf(out, { format: outFormat });
  if (format !== 'csv' && format !== 'tsv' && format !== 'jsonl') {
    throw new InputError(`Results are appended as they come, which ${format} does not allow. Write csv, tsv or jsonl.`);
  }
  return { format, sinkFor: () => (typeof out === 'string' ? fileSink(resolve(out)) : streamSink(out, format)) };
}
