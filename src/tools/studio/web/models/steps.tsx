import { ArrowRight, CircleX, TriangleAlert } from 'lucide-react';
import { useState } from 'react';
import type { StepPreview, Unfit } from '../../protocol.js';
import { Checkbox } from '../controls/labelled.js';

/** A set of steps, by description, and how to change it. */
type Chosen = readonly [readonly string[], (steps: readonly string[]) => void];

function tick([chosen, set]: Chosen, { description }: StepPreview) {
  return {
    checked: chosen.includes(description),
    onChange: (on: boolean) => set(on ? [...chosen, description] : chosen.filter((each) => each !== description)),
  };
}

/** Stores a corrected value. `null` empties it. */
type Mend = (value: Unfit, text: string | null) => void;

function Mending({ unfit, onMend }: { unfit: Unfit; onMend: Mend }) {
  const [text, setText] = useState(unfit.value);
  const name = `${unfit.property}${unfit.id && ` of ${unfit.id}`}`;
  return (
    <form
      className="row mending"
      onSubmit={(event) => {
        event.preventDefault();
        onMend(unfit, text);
      }}
    >
      <span>{name}</span>
      <input aria-label={name} value={text} onChange={({ target }) => setText(target.value)} />
      <button type="submit" disabled={text === unfit.value}>
        Store
      </button>
      <button type="button" onClick={() => onMend(unfit, null)}>
        Empty it
      </button>
    </form>
  );
}

/** The steps of the migrations. One that loses data asks for consent, and one that would refuse offers the ways on. */
export function Steps(props: { steps: readonly StepPreview[]; consent: Chosen; forced: Chosen; onMend: Mend }) {
  const { steps, consent, forced } = props;
  return (
    <ol className="steps" aria-label="Migration steps">
      {steps.map((step) => {
        const { description, loss, count, refusal, forcedLoss, migration } = step;
        return (
          <li key={`${migration} ${description}`} className={refusal ? 'refused' : loss ? 'loses' : undefined}>
            {refusal ? <CircleX /> : loss ? <TriangleAlert /> : <ArrowRight />}
            <div className="stack">
              <span>
                {description} {migration && <small className="muted">from {migration}</small>}
              </span>
              {refusal && <pre role="alert">{refusal}</pre>}
              {step.examples.length > 0 && <small>A value that you correct or empty here is stored at once.</small>}
              {step.examples.map((unfit) => (
                <Mending key={unfit.element} unfit={unfit} onMend={props.onMend} />
              ))}
              {step.renames && !!count && (
                <small className="muted">
                  To leave the data as it is, tick “Keep the stored name” under the new name.
                </small>
              )}
              {forcedLoss && (refusal || forced[0].includes(description)) && (
                <Checkbox {...tick(forced, step)}>Go on all the same, without {forcedLoss}</Checkbox>
              )}
              {loss && (
                <Checkbox {...tick(consent, step)}>
                  I accept losing <b>{loss}</b>
                </Checkbox>
              )}
            </div>
            {count !== null && <small className="muted">{count.toLocaleString('en')} to change</small>}
          </li>
        );
      })}
    </ol>
  );
}
