import { type Command, InvalidArgumentError, Option } from 'commander';

function wholeNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number, such as 2.');
}

/** Adds the flags that state a query. Their parsed names are the keys of QueryOptions. */
export function addQueryFlags(command: Command): Command {
  const options = [
    new Option('--query <file>', 'a YAML or JSON query; the flags below override it'),
    new Option('--hops <k>', "how far each subgraph reaches (default: the program's, else 1)").argParser(wholeNumber),
    new Option('--root <id>', 'take only this root (repeatable)').argParser((id, earlier: string[] = []) => [
      ...earlier,
      id,
    ]),
    new Option('--roots <expression>', 'take the roots that pass, such as "age > 18 and degree >= 2"'),
    new Option('--seed <n>', "seeds samples, fanout and a program's random() (default: 1)").argParser(wholeNumber),
  ];
  for (const option of options) command.addOption(option.helpGroup('The query:'));
  return command;
}
