// A bare kafkajs consumer that only parses each message. Prints the seconds from joining its group to the last one.
import { Kafka, logLevel } from 'kafkajs';

const [broker, topics, total] = process.argv.slice(2);
const consumer = new Kafka({ brokers: [broker], logLevel: logLevel.NOTHING }).consumer({
  groupId: `bare-${process.pid}`,
  maxWaitTimeInMs: 100,
});
let joined = 0;
let count = 0;
consumer.on(consumer.events.GROUP_JOIN, () => (joined ||= performance.now()));
await consumer.connect();
await consumer.subscribe({ topics: topics.split(','), fromBeginning: true });
await consumer.run({
  async eachBatch({ batch }) {
    for (const { value } of batch.messages) if (JSON.parse(String(value))) count++;
    if (count < Number(total)) return;
    console.log((performance.now() - joined) / 1000);
    process.exit();
  },
});
