// Compares the package's declarations with the reports in api/. With --write it updates the reports instead.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';
import { emitDeclarations, LIBRARIES, root } from './entry-points.js';

const write = process.argv.includes('--write');
const silent = { default: { logLevel: ExtractorLogLevel.None, addToApiReportFile: false } };

// Inside the project, so that the declarations find its node_modules.
mkdirSync(join(root, '.holon'), { recursive: true });
const scratch = mkdtempSync(join(root, '.holon/api-'));
const declarationsOf = (source: string): string => join(scratch, `${source}.d.ts`);

function configFor(name: string, source: string): ExtractorConfig {
  const compilerOptions = { target: 'ES2022', module: 'NodeNext', strict: true, skipLibCheck: true, types: ['node'] };
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(root, 'package.json'),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: declarationsOf(source),
      compiler: { overrideTsconfig: { compilerOptions, files: [declarationsOf(source)] } },
      newlineKind: 'lf',
      // Programs depend on the shape of the types that a signature names, exported or not.
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: scratch,
        reportTempFolder: join(scratch, 'temp'),
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent, compilerMessageReporting: silent },
    },
  });
}

try {
  emitDeclarations(scratch);
  const entries = Object.entries(LIBRARIES).map(([name, source]) => ({ name, config: configFor(name, source) }));
  const additionalEntryPoints = Object.values(LIBRARIES).map(declarationsOf);
  const compilerState = CompilerState.create(entries[0].config, { additionalEntryPoints });
  for (const { name, config } of entries) {
    Extractor.invoke(config, {
      compilerState,
      localBuild: true,
      messageCallback: (message) => Object.assign(message, { handled: true }),
    });
    const report = readFileSync(join(scratch, `${name}.api.md`), 'utf8').replace(/^ *\/\/ \(undocumented\)\n/gm, '');
    const kept = join(root, `api/${name}.api.md`);
    if (write) writeFileSync(kept, report);
    else if (readFileSync(kept, 'utf8') !== report) {
      console.error(
        `The public API differs from api/${name}.api.md. Run \`npm run api -- --write\`, and read the diff:`,
      );
      console.error('whatever a released program may use has to keep working.');
      process.exitCode = 1;
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
