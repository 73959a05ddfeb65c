import { useQueryClient } from '@tanstack/react-query';
import { Table2 } from 'lucide-react';
import { KindIcon, kindOf } from '../controls/kind.js';
import { Blank, Failed, Notice } from '../controls/states.js';
import { useProject } from '../project.js';
import { hrefOf, useRoute } from '../route.js';
import { quantity } from '../words.js';
import { ModelData } from './model-data.js';

/** The page on which objects are found and edited. */
export function DataPage() {
  const { models, fault, database, drifted } = useProject();
  const route = useRoute();
  const client = useQueryClient();
  const retry = () => client.invalidateQueries();
  const stored = models
    .filter(({ kind }) => kind === 'entity')
    .sort((a, b) => Number(b.persistent) - Number(a.persistent) || a.name.localeCompare(b.name));
  const model = stored.find(({ name }) => name === route.model) ?? stored[0];
  const toModels = <a href={hrefOf({ view: 'models' })}>Go to Models</a>;
  if (!model) {
    if (fault) return <Failed title="The models cannot be loaded" message={fault} retry={retry} />;
    return (
      <Blank icon={<Table2 />} title="No models yet">
        <p>Data needs a model. Create one and apply it first.</p>
        {toModels}
      </Blank>
    );
  }
  return (
    <div className="page">
      <nav className="side" aria-label="Models">
        {stored.map((each) => (
          <a
            key={each.name}
            href={hrefOf({ view: 'data', model: each.name })}
            aria-current={each === model || undefined}
          >
            <KindIcon kind={kindOf(each)} />
            <span>{each.name}</span>
          </a>
        ))}
      </nav>
      <main>
        {(database.due > 0 || drifted) && (
          <Notice kind="warning" actions={toModels}>
            {database.due > 0
              ? `${quantity(database.due, 'migration')} must run before data can be changed, and some values may look empty until then.`
              : 'The generated classes are older than the schema file.'}
          </Notice>
        )}
        {database.fault ? (
          <Failed title="The database cannot be reached" message={database.fault} retry={retry}>
            <p>
              <code>npx holon dev</code> starts a local one. This page connects as soon as it is up.
            </p>
          </Failed>
        ) : (
          <ModelData key={[model.name, route.of, route.id, route.field].join()} model={model} />
        )}
      </main>
    </div>
  );
}
