import { HolonError } from '../decorators/errors.js';

/** What differs between the lines of Neo4j when one is started. */
export interface Release {
  readonly version: string;
  /** Major versions of Java that it supports, oldest first. */
  readonly java: readonly number[];
  readonly mainClass: string;
  readonly settings: Readonly<Record<string, string>>;
}

const LTS = '5.26.30';
const ALIASES = new Map([
  ['5', LTS],
  ['5.26', LTS],
  ['2026', '2026.08.1'],
]);

/** Describes a Neo4j version: `5.26`, `2026`, or an exact release of either line. */
export function releaseOf(requested: string = LTS): Release {
  const version = ALIASES.get(requested) ?? requested;
  // Usage reports, fleet management and fleet discovery call out, so they are off.
  const quiet = { 'dbms.usage_report.enabled': 'false', 'server.bolt.telemetry.enabled': 'false' };
  if (/^5\.26\.\d{1,3}$/.test(version)) {
    return { version, java: [17, 21], mainClass: 'org.neo4j.server.CommunityEntryPoint', settings: quiet };
  }
  if (/^2026\.\d\d\.\d{1,3}$/.test(version)) {
    const settings = {
      ...quiet,
      'dbms.fleet_manager.enabled': 'false',
      'server.fleet_discovery.enabled': 'false',
      'db.query.default_language': 'CYPHER_25',
    };
    return { version, java: [21, 25], mainClass: 'org.neo4j.server.Neo4jCommunity', settings };
  }
  throw new HolonError(
    'NEO4J_VERSION',
    `Cannot start Neo4j version ${JSON.stringify(requested)}. Use '5.26', '2026', or an exact release such as '${LTS}'.`,
  );
}
