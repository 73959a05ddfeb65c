import { Plus, X } from 'lucide-react';
import { type ReactNode, useContext, useState } from 'react';
import type { FieldInfo, Member, Reference, Sheet } from '../../protocol.js';
import { IconButton, MoveButtons } from '../controls/icon-button.js';
import { KindBadge, KindIcon, kindOf } from '../controls/kind.js';
import { Errors, Labelled } from '../controls/labelled.js';
import { useDetail, useModelLookup } from '../project.js';
import { hrefOf, routeToMembers } from '../route.js';
import { CreateShared, OpenLinked, Problems, useErrors } from './form-context.js';
import { useKeptFocus } from './keep-focus.js';
import { Picker } from './picker.js';
import { PropertyField } from './property-field.js';

const MEMBERS_AT_ONCE = 25;

/** The form of a new object. */
export const blankSheet = (model: string): Sheet => ({ model, id: null, values: {}, members: {} });

/** A member in the browser. One that was added has a `key`, since it has no stored place to be known by. */
type Listed = Member & { readonly key?: string };

interface Part<T> {
  /** The dotted path, as validation problems give it. That of a sheet ends in a dot, or is empty. */
  readonly path: string;
  readonly value: T;
  readonly onChange: (value: T) => void;
}

function MemberView({ name, tools, path, value, onChange }: Part<Member> & { name: string; tools: ReactNode }) {
  const { owned, shared, edge, from } = value;
  const inner = { isNew: from === null };
  const [open, detailOf] = [useContext(OpenLinked), useDetail()];
  const kind = kindOf(useModelLookup()((owned ?? shared!).model));
  return (
    <li className={owned ? 'member owned' : 'member shared'} aria-label={name} data-item>
      <div className="member-head">
        <KindIcon kind={kind} />
        {shared ? (
          <button type="button" className="link" title={`Open ${shared.title}`} onClick={() => open(shared)}>
            {shared.title}
          </button>
        ) : (
          <span>{owned?.model}</span>
        )}
        <small className="aside">{shared && detailOf(shared)}</small>
        {tools}
      </div>
      <Errors errors={useErrors(path)} />
      {owned && (
        <SheetFields
          {...inner}
          path={`${path}.`}
          value={owned}
          onChange={(next) => onChange({ ...value, owned: next })}
        />
      )}
      {edge && (
        <SheetFields
          {...inner}
          path={`${path}.$edge.`}
          value={edge}
          onChange={(next) => onChange({ ...value, edge: next })}
        />
      )}
    </li>
  );
}

function RelationField({ field, path, value: members, onChange }: Part<readonly Listed[]> & { field: FieldInfo }) {
  const { label, list, owned, type } = field;
  const target = useModelLookup()(type);
  const create = useContext(CreateShared);
  const errors = useErrors(path);
  const troubled = useContext(Problems).map((problem) => `${problem.path}.`);
  const [shown, setShown] = useState(MEMBERS_AT_ONCE);
  const area = useKeptFocus(members.length, owned);
  const add = (member: Omit<Member, 'from'>): void => {
    const added = {
      ...member,
      from: null,
      key: crypto.randomUUID(),
      ...(field.edge && { edge: blankSheet(field.edge) }),
    };
    onChange(list ? [...members, added] : [added]);
  };
  const views = members.flatMap((member, at) => {
    const place = list ? `${path}.${at}` : path;
    if (at >= shown && member.from !== null && !troubled.some((each) => each.startsWith(`${place}.`))) return [];
    const name = member.shared?.title ?? (list ? `${label} ${at + 1}` : label);
    const tools = (
      <>
        {field.ordered && members.length > 1 && <MoveButtons name={name} list={members} at={at} onChange={onChange} />}
        <IconButton label={`${owned ? 'Remove' : 'Unlink'} ${name}`} onClick={() => onChange(members.toSpliced(at, 1))}>
          <X />
        </IconButton>
      </>
    );
    const change = (next: Member): void => onChange(members.with(at, next));
    return (
      <MemberView
        key={member.key ?? member.from}
        name={name}
        tools={tools}
        path={place}
        value={member}
        onChange={change}
      />
    );
  });
  const notes = [
    type + (list ? '[]' : ''),
    field.kind === 'parent' && (field.owner ? 'owner' : 'parent'),
    field.undirected && 'both ways',
    field.exclusive && 'exclusive',
    field.required && 'required',
  ];
  const note = (
    <>
      {notes.filter(Boolean).join(' · ')} <KindBadge kind={kindOf(target)} />
    </>
  );
  const link = (shared: Reference): void => add({ shared });
  return (
    <Labelled label={label} note={note} errors={list || members.length === 0 ? errors : []}>
      {(wiring) => (
        <div ref={area} className="stack tight">
          {members.length > 0 && <ul className="stack tight">{views}</ul>}
          {views.length < members.length && (
            <button type="button" onClick={() => setShown(shown + 4 * MEMBERS_AT_ONCE)}>
              Show more ({(members.length - views.length).toLocaleString('en')} not shown)
            </button>
          )}
          {(list || members.length === 0) &&
            (owned ? (
              <div className="row">
                {target.family.map((model, at) => (
                  <button
                    key={model}
                    {...(at === 0 && wiring)}
                    type="button"
                    aria-label={`Add ${model} to ${label}`}
                    onClick={() => add({ owned: blankSheet(model) })}
                  >
                    <Plus /> Add {model}
                  </button>
                ))}
              </div>
            ) : (
              <div className="row">
                <Picker
                  {...wiring}
                  model={type}
                  without={field.unique ? members.map(({ shared }) => shared!.id) : []}
                  onPick={link}
                />
                {target.persistent && (
                  <button type="button" aria-label={`New ${type}`} onClick={() => create(type, link)}>
                    <Plus /> New
                  </button>
                )}
              </div>
            ))}
        </div>
      )}
    </Labelled>
  );
}

/** The fields of one object, with the objects that it owns inside. */
export function SheetFields({ path, value: sheet, isNew, onChange }: Part<Sheet> & { isNew: boolean }) {
  const model = useModelLookup()(sheet.model);
  const idErrors = useErrors(`${path}id`);
  const fields = model.fields.map((field) => {
    const { name, kind } = field;
    // Inside another form, an object's parent is in plain view.
    if (kind === 'parent' && path !== '') return null;
    if (kind === 'property') {
      return (
        <PropertyField
          key={name}
          field={field}
          path={path + name}
          value={sheet.values[name]}
          isNew={isNew}
          filled={sheet.filled?.includes(name) ?? false}
          onChange={(text) => {
            const { [name]: _, ...others } = sheet.values;
            onChange({ ...sheet, values: text === undefined ? others : { ...sheet.values, [name]: text } });
          }}
        />
      );
    }
    if (!isNew && !sheet.members[name]) {
      return (
        <p key={name} className="muted">
          {field.label} is too large or too deep to show here, and stays as it is.{' '}
          {sheet.id !== null && (
            <a href={hrefOf(routeToMembers({ model: sheet.model, id: sheet.id, field: name }, field.type))}>
              See its rows
            </a>
          )}
        </p>
      );
    }
    return (
      <fieldset key={name} disabled={field.readonly && !isNew}>
        <RelationField
          field={field}
          path={path + name}
          value={sheet.members[name] ?? []}
          onChange={(members) => onChange({ ...sheet, members: { ...sheet.members, [name]: members } })}
        />
      </fieldset>
    );
  });
  return (
    <div className="stack sheet">
      {isNew && model.id === 'given' && (
        <Labelled label="Id" note="required" errors={idErrors}>
          {(wiring) => (
            <input
              {...wiring}
              value={sheet.id ?? ''}
              onChange={({ target }) => onChange({ ...sheet, id: target.value || null })}
            />
          )}
        </Labelled>
      )}
      {fields}
    </div>
  );
}
