import type { Database } from 'holon-ogm';
import { createRestHandler, type RestHandler } from 'holon-ogm/rest';
import { type Actor, Article, Topic } from './models.js';

/** The API. A request with no token is anonymous, and one with an unknown token is refused. */
export function createApi(db: Database, tokens: ReadonlyMap<string, Actor>): RestHandler {
  return createRestHandler({
    db,
    models: { articles: Article, topics: Topic },
    authenticate(request) {
      const header = request.headers.get('Authorization');
      if (header === null) return undefined;
      const actor = tokens.get(header.replace(/^Bearer /i, ''));
      if (!actor) throw new Error('Unknown token');
      return actor;
    },
  });
}
