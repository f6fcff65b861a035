import { useId, type ComponentProps, type ReactNode } from 'react';
import { toErrorInfo } from '../../core/errors.ts';
import { leadingZeroWarning } from '../../core/numbers.ts';
import type { Choices } from './button.tsx';

interface Binding<Value> {
  value: Value;
  onChange(value: NoInfer<Value>): void;
}

type Binder<Form> = <Name extends keyof Form>(name: Name) => Binding<Form[Name]>;

/** Gives the `value` and the `onChange` of the control for any one member of `form`. */
export function bindTo<Form>(form: Form, setForm: (form: Form) => void): Binder<Form> {
  return (name) => ({
    value: form[name],
    onChange: (value) => setForm({ ...form, [name]: value }),
  });
}

interface FieldProps {
  label: string;
  /** Keeps the label for screen readers alone. */
  hideLabel?: boolean;
  hint?: ReactNode;
  /** Shown in place of the hint. */
  error?: string;
  /** Shown in place of the hint, unless there is an error. */
  warning?: string;
}

type NativeProps<Tag extends 'input' | 'textarea'> = Omit<
  ComponentProps<Tag>,
  'value' | 'onChange'
>;

/** Puts a label and a note around the control that `render` makes of the other props. */
function useField<Props extends FieldProps>(
  { label, hideLabel, hint, error, warning, ...rest }: Props,
  render: (control: Omit<Props, keyof FieldProps>) => ReactNode,
): ReactNode {
  const id = useId();
  const note = error ?? warning ?? hint;
  const control = {
    id,
    'aria-invalid': error !== undefined,
    'aria-describedby': note ? `${id}-note` : undefined,
  };
  return (
    <div className="field">
      <label htmlFor={id} className={hideLabel ? 'visually-hidden' : undefined}>
        {label}
      </label>
      {render({ ...control, ...rest })}
      {note && (
        <p
          id={`${id}-note`}
          className={error ? 'hint danger' : warning ? 'hint warning' : 'hint'}
          aria-live="polite"
        >
          {note}
        </p>
      )}
    </div>
  );
}

export function TextField(props: FieldProps & Binding<string> & NativeProps<'input'>): ReactNode {
  return useField(props, ({ onChange, className = '', ...control }) => (
    <input
      className={`input ${className}`}
      autoComplete="off"
      spellCheck={false}
      onChange={(event) => onChange(event.target.value)}
      {...control}
    />
  ));
}

/** For text that goes to `parseNumber`. */
export function NumberField(props: ComponentProps<typeof TextField>): ReactNode {
  return <TextField warning={leadingZeroWarning(props.value)} {...props} />;
}

export function TextArea(props: FieldProps & Binding<string> & NativeProps<'textarea'>): ReactNode {
  return useField(props, ({ onChange, className = '', ...control }) => (
    <textarea
      className={`input ${className}`}
      spellCheck={false}
      onChange={(event) => onChange(event.target.value)}
      {...control}
    />
  ));
}

export function SelectField<Value extends string | number>(
  props: FieldProps & Binding<Value> & Choices<Value>,
): ReactNode {
  return useField(props, ({ onChange, options, labelOf = String, ...control }) => (
    <select
      className="input"
      onChange={(event) => onChange(options[event.target.selectedIndex]!)}
      {...control}
    >
      {options.map((value) => (
        <option key={value} value={value}>
          {labelOf(value)}
        </option>
      ))}
    </select>
  ));
}

interface CheckboxProps extends Binding<boolean>, NativeProps<'input'> {
  label: string;
  hint?: ReactNode;
}

/** With `type="radio"` and a `name`, a radio button. */
export function Checkbox({ label, hint, value, onChange, ...rest }: CheckboxProps): ReactNode {
  const id = useId();
  return (
    <div className="check">
      <input
        id={id}
        type="checkbox"
        checked={value}
        aria-describedby={hint ? `${id}-note` : undefined}
        onChange={(event) => onChange(event.target.checked)}
        {...rest}
      />
      <label htmlFor={id}>{label}</label>
      {hint && (
        <p id={`${id}-note`} className="hint">
          {hint}
        </p>
      )}
    </div>
  );
}

export type Parsed<Value> = { value?: Value; error?: string };

export function tryParse<Value>(parse: () => Value): Parsed<Value> {
  try {
    return { value: parse() };
  } catch (error) {
    return { error: toErrorInfo(error).message };
  }
}

/** What `parse` makes of a field's text, or why it cannot. A blank field gives neither. */
export function parseField<Value>(text: string, parse: (text: string) => Value): Parsed<Value> {
  return text.trim() === '' ? {} : tryParse(() => parse(text));
}
