import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { HolonError } from '../decorators/errors.js';
import type { Release } from './release.js';

/** An installed Java runtime. */
export interface Java {
  readonly executable: string;
  readonly home: string;
  readonly major: number;
}

const EXECUTABLE = process.platform === 'win32' ? 'java.exe' : 'java';

/** Finds a Java that runs the release: in `JAVA_HOME`, on `PATH`, then in the usual install folders. */
export function findJava(release: Release, candidates: readonly string[] = javaExecutables()): Java {
  const found: Java[] = [];
  for (const candidate of candidates) {
    const java = inspect(candidate);
    if (java && release.java.includes(java.major)) return java;
    if (java) found.push(java);
  }
  // Neo4j warns about a newer Java than it supports, but usually runs on it.
  const newer = found.filter((java) => java.major > release.java[0]!).sort((a, b) => a.major - b.major)[0];
  if (newer) return newer;
  const majors = [...new Set(found.map((java) => java.major))];
  throw new HolonError(
    'NEO4J_UNAVAILABLE',
    `Neo4j ${release.version} needs Java ${release.java.join(' or ')}, and ` +
      `${majors.length ? `only Java ${majors.join(', ')}` : 'no Java'} was found. Install it, or set JAVA_HOME.`,
  );
}

function javaExecutables(): string[] {
  const { JAVA_HOME, PATH = '', ProgramFiles } = process.env;
  const vendors = ['Java', 'Eclipse Adoptium', 'Microsoft', 'Amazon Corretto', 'Zulu'];
  const installs = [
    '/usr/lib/jvm',
    '/usr/java',
    '/opt/java',
    '/Library/Java/JavaVirtualMachines',
    ...['Library/Java/JavaVirtualMachines', '.sdkman/candidates/java', '.jdks'].map((path) => join(homedir(), path)),
    ...(ProgramFiles ? vendors.map((vendor) => join(ProgramFiles, vendor)) : []),
  ].flatMap(foldersIn);
  const brewed = ['/opt/homebrew/opt', '/usr/local/opt'].flatMap(foldersIn).filter((path) => path.includes('openjdk'));
  return [
    ...(JAVA_HOME ? [join(JAVA_HOME, 'bin')] : []),
    ...PATH.split(delimiter).filter(Boolean),
    ...[...installs, ...brewed].flatMap((home) => [join(home, 'bin'), join(home, 'Contents/Home/bin')]),
  ].map((folder) => join(folder, EXECUTABLE));
}

function foldersIn(parent: string): string[] {
  try {
    return readdirSync(parent).map((name) => join(parent, name));
  } catch {
    return [];
  }
}

function inspect(candidate: string): Java | undefined {
  if (!existsSync(candidate)) return undefined;
  const executable = realpathSync(candidate);
  let home = dirname(dirname(executable));
  const file = join(home, 'release');
  let version = existsSync(file) ? /JAVA_VERSION="(?:1\.)?(\d+)/.exec(readFileSync(file, 'utf8')) : null;
  if (!version) {
    // A shim or a launcher has no release file, so it has to be asked.
    const answer = spawnSync(candidate, ['-XshowSettings:properties', '-version'], {
      encoding: 'utf8',
      timeout: 10_000,
    });
    version = /java\.specification\.version = (?:1\.)?(\d+)/.exec(answer.stderr ?? '');
    home = /java\.home = (.+)/.exec(answer.stderr ?? '')?.[1]?.trim() ?? home;
    return version ? { executable: candidate, home, major: Number(version[1]) } : undefined;
  }
  return { executable, home, major: Number(version[1]) };
}
