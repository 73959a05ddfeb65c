import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Makes a folder outside the checkout for what the files of one run share, and deletes it after the run. */
export default function setUp(): () => void {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'holon-test-')));
  process.env.HOLON_TEST_FOLDER = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
