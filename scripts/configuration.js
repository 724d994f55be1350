// Prints docs/configuration.md, from the schema: npm run docs writes it.
import { format, resolveConfig } from 'prettier';
import { z } from 'zod';
import { configSchema } from '../dist/src/config/schema.js';

const INTRODUCTION = `<!-- Made from src/config by \`npm run docs\`. -->

# Configuration

\`--config\` takes a YAML or JSON file of at most 1 MiB, with any of the sections below. Flags win over the file, and the
file over \`--preset\` or the settings that a recording was made with. \`radar\` keys that are left out come from the
recording, or from the reference load in the simulator.

\`\`\`yaml
radar:
  pulseRateHz: 4000
detect:
  falseAlarmRate: 1e-5
server:
  port: 9000
\`\`\`

Where a description ends in a colon and a value, that is the default.
`;

const short = (value) =>
  Math.abs(value) >= 1e6 || (value !== 0 && Math.abs(value) < 1e-3)
    ? value.toExponential().replace('+', '')
    : `${value}`;
const bound = (value) => (value >= 1e6 && value % 1e4 !== 0 ? `${value}` : short(value));

function kindOf(node) {
  const { type, enum: choices, const: only, prefixItems, items, maxItems } = node;
  if (choices ?? only) return (choices ?? [only]).map((choice) => `\`${choice}\``).join(', ');
  if (prefixItems) return `\`[low, high]\`, each ${kindOf(prefixItems[0])}`;
  if (type === 'array')
    return `up to ${maxItems}${items.type === 'object' ? ' entries' : `, each ${kindOf(items)}`}`;
  if (type !== 'number' && type !== 'integer') return { string: 'text', boolean: 'true or false' }[type];
  const [low, high] = [node.minimum, node.maximum].map((value) =>
    Math.abs(value) < Number.MAX_SAFE_INTEGER ? value : undefined,
  );
  const limits = Object.entries({
    from: low,
    above: node.exclusiveMinimum,
    [low === undefined ? 'up to' : 'to']: high,
    below: node.exclusiveMaximum,
  });
  const words = limits
    .filter(([, value]) => value !== undefined)
    .map(([word, value]) => `${word} ${bound(value)}`);
  return [type === 'integer' ? 'a whole number' : 'a number', ...words].join(' ');
}

function rowsOf(node, path) {
  if (node.oneOf ?? node.anyOf) return (node.oneOf ?? node.anyOf).flatMap((form) => rowsOf(form, path));
  if (node.properties)
    return Object.entries(node.properties).flatMap(([key, child]) =>
      rowsOf(child, path ? `${path}.${key}` : key),
    );
  const fallback =
    node.default === undefined
      ? ''
      : `\`${typeof node.default === 'number' ? bound(node.default) : JSON.stringify(node.default).replaceAll('"', '')}\``;
  const row = `| \`${path}\` | ${kindOf(node)} | ${fallback} | ${node.description} |`;
  return [row, ...(node.items?.properties ? rowsOf(node.items, `${path}[]`) : [])];
}

const sections = Object.entries(z.toJSONSchema(configSchema, { io: 'input' }).properties).map(
  ([name, node]) =>
    [`## ${name}`, '', '| Key | Takes | Default | Is |', '|---|---|---|---|', ...rowsOf(node, ''), ''].join(
      '\n',
    ),
);
const options = { ...(await resolveConfig('docs/configuration.md')), parser: 'markdown' };
process.stdout.write(await format([INTRODUCTION, ...sections].join('\n'), options));
