// Works on the Movie graph as another program stored it, with no Cypher, and checks each answer against the file.
//   npx tsx examples/movies/main.ts path/to/movies.json [actor] [other actor]
import { deepStrictEqual, ok, strictEqual } from 'node:assert';
import { connect, edgeOf, edgesOf, shortestPath } from 'holon-ogm';
import { startNeo4j } from 'holon-ogm/testing';
import neo4j from 'neo4j-driver';
import { actedInFile, coActorsInFile, distanceInFile, type MovieFile, readMovieFile, rolesInFile } from './file.js';
import { Movie, Person } from './models.js';
import { describeGraph, differences, loadGraph } from './other-program.js';

const [path, name = 'Kevin Bacon', otherName = 'Meg Ryan'] = process.argv.slice(2);
const file = fileFromArguments();
const server = await startNeo4j();
await server.reset();
const { uri, username, password } = server;
const driver = neo4j.driver(uri, neo4j.auth.basic(username, password), { disableLosslessIntegers: true });
await loadGraph(driver, file);
const before = await describeGraph(driver);
const db = await connect({ uri, username, password, models: [Person] });

try {
  const actor = await Person.findOneOrFail({ where: { name } });
  const roles = edgesOf(actor, 'movies').map(({ member, edge }) => `${member.title}: ${edge.roles?.join(', ') ?? ''}`);
  deepStrictEqual(roles.toSorted(), rolesInFile(file, name));
  console.log(`${name} played:\n  ${roles.join('\n  ')}`);

  const coActors = await Person.findAll({ where: { 'movies.actors.name': name, NOT: { name } }, depth: 0 });
  deepStrictEqual(coActors.map((each) => each.name).sort(), coActorsInFile(file, name));
  console.log(`\nWith ${coActors.length} co-actors: ${coActors.map((each) => each.name).join(', ')}`);

  const other = await Person.findOneOrFail({ where: { name: otherName } });
  const found = await shortestPath(actor, other, { via: 'movies.actors' });
  const steps = found?.objects.map(({ id }) => id) ?? [];
  strictEqual(found && found.edges.length / 2, distanceInFile(file, name, otherName));
  for (let at = 1; at < steps.length; at += 2) {
    ok(actedInFile(file, steps[at - 1], steps[at]) && actedInFile(file, steps[at + 1], steps[at]));
  }
  console.log(`\nThe way to ${otherName}: ${steps.join(' > ') || 'there is none'}`);

  const { title } = actor.movies[0];
  const movie = await Movie.findOneOrFail({ where: { title }, include: ['actors'] });
  const newcomer = Object.assign(new Person(), { name: 'A Newcomer' });
  movie.actors.push(newcomer);
  edgeOf(movie, 'actors', newcomer).roles = ['Passer-by'];
  await movie.push();

  movie.title = `${title} (Restored)`;
  await movie.push();
  const cast = await Person.findAll({ where: { 'movies.title': movie.title }, depth: 0 });
  const expected = file.people.filter((each) => actedInFile(file, each.name, title)).map((each) => each.name);
  deepStrictEqual(cast.map((each) => each.name).sort(), [...expected, newcomer.name].sort());

  // A written node also gets `_version` and `_write`, by which Holon notices stale copies and lost answers.
  const changed = differences(before, await describeGraph(driver)).map((line) => line.replace(/(\._write) = .*/, '$1'));
  deepStrictEqual(changed, [
    `- Movie.title = ${JSON.stringify(title)}`,
    '+ ACTED_IN',
    '+ ACTED_IN.roles = ["Passer-by"]',
    '+ Movie._version = 1',
    '+ Movie._write',
    `+ Movie.title = ${JSON.stringify(movie.title)}`,
    '+ Person',
    '+ Person._version = 1',
    '+ Person._write',
    '+ Person.name = "A Newcomer"',
  ]);
  console.log(`\nAfter adding an actor and correcting a title, this is all that differs:\n  ${changed.join('\n  ')}`);
  console.log('\nEvery answer matches the file');
} finally {
  await db.close();
  await driver.close();
  await server.stop();
}

function fileFromArguments(): MovieFile {
  try {
    const read = path ? readMovieFile(path) : null;
    const absent = read && [name, otherName].find((each) => rolesInFile(read, each).length === 0);
    if (absent) throw new Error(`it has no actor named "${absent}". Give two that it has, after the path`);
    if (read) return read;
    console.error('Usage: npx tsx examples/movies/main.ts path/to/movies.json [actor] [other actor]');
  } catch (error) {
    console.error(`Cannot read ${path}: ${(error as Error).message}`);
  }
  process.exit(1);
}
