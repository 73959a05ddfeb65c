import { ArrowDown, ArrowUp, Network, SquarePen, Trash2 } from 'lucide-react';
import type { KeyboardEvent } from 'react';
import type { Cell, FieldInfo, GridPage, Listing, ModelInfo, Reference } from '../../protocol.js';
import { IconButton } from '../controls/icon-button.js';
import { KindIcon, kindOf } from '../controls/kind.js';
import { useDetail, useModelLookup } from '../project.js';
import { go, routeToMembers } from '../route.js';

interface Props {
  readonly model: ModelInfo;
  /** The properties of the edges that lead to the rows, if those are the members of one relation. */
  readonly edgeFields: readonly FieldInfo[];
  readonly rows: GridPage['rows'];
  readonly sort: Listing['sort'];
  readonly busy: boolean;
  readonly onSort: (sort: Listing['sort']) => void;
  readonly onAction: (action: 'form' | 'graph' | 'delete', object: Reference) => void;
}

const isNumber = ({ type, list }: FieldInfo): boolean => !list && /^(integer|float|number|bigint)$/.test(type);

const toSeconds = (text: string): string => text.replace(/T(\d\d:\d\d:\d\d)\.\d+Z/g, ' $1');

function Value(props: {
  field: FieldInfo;
  row: Reference;
  cell: Cell | undefined;
  onOpen: (object: Reference) => void;
}) {
  const { field, row, cell } = props;
  const [lookup, detailOf] = [useModelLookup(), useDetail()];
  if (!cell) return <span className="null">null</span>;
  if ('lazy' in cell) {
    return (
      <span className="null" title="Open the object to see it">
        lazy
      </span>
    );
  }
  if ('text' in cell) {
    if (cell.text === '') return <span className="null">empty</span>;
    return <span title={cell.text}>{field.type === 'datetime' ? toSeconds(cell.text) : cell.text}</span>;
  }
  const kind = kindOf(lookup(field.type));
  const icon = <KindIcon kind={kind} />;
  if ('count' in cell && cell.count === 0) return <span className="count none">{icon} 0</span>;
  const counted = 'count' in cell;
  return (
    <button
      type="button"
      className={`chip ${kind}`}
      tabIndex={-1}
      title={counted ? `Show the ${field.name} of ${row.title}` : detailOf(cell)}
      onClick={(event) => {
        event.stopPropagation();
        if (counted) go(routeToMembers({ ...row, field: field.name }, field.type));
        else props.onOpen(cell);
      }}
    >
      {icon} <span>{counted ? cell.count.toLocaleString('en') : cell.title}</span>
    </button>
  );
}

/** The arrow keys move between the buttons of the rows, so Tab needs to stop in the grid only once. */
function moveFocus(event: KeyboardEvent<HTMLTableSectionElement>): void {
  const rows = [...event.currentTarget.rows].map((row) => [...row.querySelectorAll('button')]);
  const row = rows.findIndex((buttons) => buttons.includes(event.target as HTMLButtonElement));
  const column = rows[row]?.indexOf(event.target as HTMLButtonElement);
  const next = {
    ArrowDown: rows[row + 1]?.[0],
    ArrowUp: rows[row - 1]?.[0],
    ArrowRight: rows[row]?.[column + 1],
    ArrowLeft: rows[row]?.[column - 1],
    Home: rows[0]?.[0],
    End: rows.at(-1)?.[0],
  }[event.key];
  if (!next) return;
  event.preventDefault();
  next.focus();
}

/** A page of objects, with a column for each field. */
export function Grid({ model, edgeFields, rows, sort, busy, onSort, onAction }: Props) {
  const heading = (name: string, path: string | null, className?: string) => {
    const order = sort && sort.path === path ? (sort.descending ? 'descending' : 'ascending') : undefined;
    const next = order === 'descending' ? null : { path: path!, descending: order === 'ascending' };
    return (
      <th key={name} scope="col" aria-sort={order} className={className}>
        {path ? (
          <button type="button" title={`Sort by ${path}`} onClick={() => onSort(next)}>
            {name} {order === 'ascending' ? <ArrowUp /> : order && <ArrowDown />}
          </button>
        ) : (
          name
        )}
      </th>
    );
  };
  const hasSubclasses = model.family.length > 1;
  const key = model.fields.find((field) => field.key);
  const columns = [
    ...edgeFields.map((field) => ({ ...field, name: `$edge.${field.name}`, sortPath: null })),
    ...model.fields.filter((field) => field !== key),
  ];
  return (
    <div className="grid" aria-busy={busy}>
      <table aria-label={`${model.name} objects`}>
        <thead>
          <tr>
            {model.id === 'none' ? (
              <th scope="col" className="id" aria-label="Open" />
            ) : (
              heading(key?.name ?? 'id', 'id', key ? 'key' : 'id')
            )}
            {hasSubclasses && heading('(class)', null)}
            {columns.map((field) => heading(field.name, field.sortPath, isNumber(field) ? 'number' : undefined))}
            <th scope="col" className="row-actions" aria-label="Actions" />
          </tr>
        </thead>
        <tbody onKeyDown={moveFocus}>
          {rows.map((row, at) => (
            // Selecting text to copy it must not open the object.
            <tr key={row.id} onClick={() => getSelection()?.type !== 'Range' && onAction('form', row)}>
              <th scope="row" className={key ? 'key' : 'id'}>
                <button
                  type="button"
                  aria-label={`Open ${row.title}`}
                  tabIndex={at === 0 ? 0 : -1}
                  onClick={(event) => {
                    event.stopPropagation();
                    onAction('form', row);
                  }}
                >
                  {model.id === 'none' ? <SquarePen /> : row.id}
                </button>
              </th>
              {hasSubclasses && <td className="muted">{row.model}</td>}
              {columns.map((field) => (
                <td key={field.name} className={isNumber(field) ? 'number' : undefined}>
                  <Value
                    field={field}
                    row={row}
                    cell={row.cells[field.name]}
                    onOpen={(object) => onAction('form', object)}
                  />
                </td>
              ))}
              <td className="row-actions">
                {(['graph', 'delete'] as const).map((action) => (
                  <IconButton
                    key={action}
                    label={action === 'graph' ? `Graph of ${row.title}` : `Delete ${row.title}`}
                    tabIndex={-1}
                    onClick={(event) => {
                      event.stopPropagation();
                      onAction(action, row);
                    }}
                  >
                    {action === 'graph' ? <Network /> : <Trash2 />}
                  </IconButton>
                ))}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
