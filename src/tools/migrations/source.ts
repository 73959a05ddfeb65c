import type { Step } from '../../api/migration.js';
import { call, commentText } from '../generator/source/literal.js';
import { mayNeedZone } from './answers.js';
import { lossOf } from './describe.js';

/** The text of a migration file with these steps. */
export function migrationSource(steps: readonly Step[]): string {
  const lines = steps.flatMap((step) => {
    const { kind, ...options } = step;
    const loss = lossOf(step);
    const zoneless = mayNeedZone(step) && !('zone' in step);
    return [
      ...(loss ? [`// LOSES DATA: ${commentText(loss)}.`] : []),
      ...(zoneless ? ["// Where times gain or lose a zone, name it: zone: 'UTC' or 'Europe/Oslo'."] : []),
      `${call(`m.${kind}`, [options], '  ')},`,
    ];
  });
  if (lines.length === 0) lines.push("// m.renameProperty({ label: 'User', from: 'name', to: 'fullName' }),");
  return [
    "import { defineMigration } from 'holon-ogm';",
    '',
    'export default defineMigration((m) => [',
    ...lines.map((line) => `  ${line}`),
    ']);',
    '',
  ].join('\n');
}
