import type { LucideIcon } from 'lucide-react';
import { RadioGroup } from 'radix-ui';
import type { ComponentProps, ReactNode } from 'react';

interface ButtonProps extends ComponentProps<'button'> {
  variant?: 'plain' | 'primary' | 'quiet';
  icon?: LucideIcon;
}

export function Button(props: ButtonProps): ReactNode {
  const { variant = 'plain', icon: Icon, className = '', children, ...rest } = props;
  return (
    <button type="button" className={`button ${variant} ${className}`} {...rest}>
      {Icon && <Icon />}
      {children}
    </button>
  );
}

interface IconButtonProps extends ComponentProps<'button'> {
  icon: LucideIcon;
  label: string;
}

export function IconButton({ label, ...rest }: IconButtonProps): ReactNode {
  return (
    <Button variant="quiet" className="icon-only" aria-label={label} title={label} {...rest} />
  );
}

export interface Choices<Value> {
  options: readonly Value[];
  /** Default: the value itself. */
  labelOf?(value: NoInfer<Value>): string;
}

interface SegmentedProps<Value> extends Choices<Value> {
  label: string;
  value: Value;
  onChange(value: NoInfer<Value>): void;
}

/** A few choices side by side, of which one is on. */
export function Segmented<Value extends string>(props: SegmentedProps<Value>): ReactNode {
  return (
    <RadioGroup.Root
      className="segmented"
      orientation="horizontal"
      aria-label={props.label}
      value={props.value}
      onValueChange={(value) => props.onChange(value as Value)}
    >
      {props.options.map((value) => (
        <RadioGroup.Item key={value} value={value}>
          {props.labelOf?.(value) ?? value}
        </RadioGroup.Item>
      ))}
    </RadioGroup.Root>
  );
}
