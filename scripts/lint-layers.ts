// The part of the linter that holds src/ to the layers of docs/architecture.md.
import { root } from './entry-points.js';
import { circlesIn, importsIn } from './imports.js';

/** A folder imports only from its own row and those before it. */
const LAYERS = [
  ['errors'],
  ['state'],
  ['session'],
  ['hooks', 'validation'],
  ['reading'],
  ['writing'],
  ['queries', 'operations'],
  ['access', 'cache', 'webhooks', 'tracing', 'documents', 'files', 'objects', 'importing'],
  ['api'],
  ['index'],
  ['rest', 'testing', 'tools'],
];
const LARGEST_CIRCLE = 12;

const folderOf = (file: string): string => file.split('/')[1];
const layerOf = (file: string): number => LAYERS.findIndex((row) => row.includes(folderOf(file)));

const imports = importsIn(root, ['src', 'cypher', 'decorators']);
const inSource = imports.filter(({ from, to }) => from.startsWith('src/') && to.startsWith('src/'));
const betweenFolders = inSource
  .filter(({ typeOnly }) => !typeOnly)
  .map(({ from, to }) => ({ from: folderOf(from), to: folderOf(to) }));

const problems = [
  ...inSource.flatMap(({ from, to }) => {
    if (layerOf(from) < 0) return `${from} is in no layer. Add its folder to scripts/lint-layers.ts.`;
    return layerOf(to) > layerOf(from) ? `${from} imports ${to}, which is in a later layer.` : [];
  }),
  ...circlesIn(betweenFolders).map((circle) => `These folders import each other in a circle: ${circle.join(', ')}.`),
  ...circlesIn(imports)
    .filter((circle) => circle.length > LARGEST_CIRCLE)
    .map(
      (circle) => `${circle.length} files import each other, and ${LARGEST_CIRCLE} at most may: ${circle.join(', ')}.`,
    ),
];

for (const problem of new Set(problems)) console.error(problem);
if (problems.length > 0) process.exitCode = 1;
