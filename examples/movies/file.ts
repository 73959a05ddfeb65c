import { readFileSync } from 'node:fs';
import { decodeJsonFile } from '../json-file.js';

/** An edge from a person to a movie or, for `FOLLOWS`, to another person. */
export interface FileEdge {
  from: string;
  to: string;
  type: string;
  properties: { roles?: string[] };
}

/** The Movie graph as its JSON file has it. People and movies may have further properties. */
export interface MovieFile {
  people: { name: string }[];
  movies: { title: string }[];
  edges: FileEdge[];
}

function keysOf(file: Record<string, unknown> | null, list: string, key: string): Set<unknown> {
  const rows = file?.[list];
  if (!Array.isArray(rows)) throw new Error(`it has no list named "${list}"`);
  const keys = new Set<unknown>();
  for (const [at, row] of rows.entries()) {
    if (typeof row?.[key] !== 'string') throw new Error(`${list}[${at}].${key} must be text`);
    if (keys.has(row[key])) throw new Error(`two of its ${list} have the ${key} "${row[key]}"`);
    keys.add(row[key]);
  }
  return keys;
}

/** Reads the file, and checks its keys and the ends of its edges. */
export function readMovieFile(path: string): MovieFile {
  const file = JSON.parse(decodeJsonFile(readFileSync(path)));
  const [names, titles] = [keysOf(file, 'people', 'name'), keysOf(file, 'movies', 'title')];
  if (!Array.isArray(file.edges)) throw new Error('it has no list named "edges"');
  for (const [at, edge] of file.edges.entries()) {
    const ends = edge?.type === 'FOLLOWS' ? names : titles;
    if (typeof edge?.type !== 'string') throw new Error(`edges[${at}].type must be text`);
    if (!names.has(edge.from) || !ends.has(edge.to)) throw new Error(`edges[${at}] has an end that is not in the file`);
    edge.properties ??= {};
  }
  return file;
}

const credits = ({ edges }: MovieFile): FileEdge[] => edges.filter(({ type }) => type === 'ACTED_IN');

/** The parts that someone has played, as `title: role, role`. */
export function rolesInFile(file: MovieFile, name: string): string[] {
  const own = credits(file).filter(({ from }) => from === name);
  return own.map(({ to, properties }) => `${to}: ${properties.roles?.join(', ') ?? ''}`).sort();
}

/** The others who acted in someone's movies. */
export function coActorsInFile(file: MovieFile, name: string): string[] {
  const titles = new Set(credits(file).flatMap(({ from, to }) => (from === name ? [to] : [])));
  return [...new Set(credits(file).flatMap(({ from, to }) => (from !== name && titles.has(to) ? [from] : [])))].sort();
}

/** How many movies lie between two actors, or `null` if none connect them. */
export function distanceInFile(file: MovieFile, from: string, to: string): number | null {
  const distances = new Map([[from, 0]]);
  for (const [name, distance] of distances) {
    for (const next of coActorsInFile(file, name)) if (!distances.has(next)) distances.set(next, distance + 1);
  }
  return distances.get(to) ?? null;
}

export function actedInFile(file: MovieFile, name: unknown, title: unknown): boolean {
  return credits(file).some(({ from, to }) => from === name && to === title);
}
