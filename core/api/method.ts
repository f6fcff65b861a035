import { z } from 'zod';
import { ADDRESS_LIMIT } from '../numbers.ts';

/** One row of an API table: a schema for the arguments, and the type of the answer. */
export interface Method<Schema extends z.ZodType = z.ZodType, Result = unknown> {
  readonly args: Schema;
  /** Never set: it only carries the type. */
  readonly result?: Result;
}

export type ApiTable = Record<string, Method>;

/** `returning<Answer>().given({ id: z.string() })` makes a row. Unknown arguments are refused. */
export function returning<Result>(): {
  given<Shape extends z.ZodRawShape>(
    shape: Shape,
  ): Method<z.ZodObject<Shape, z.core.$strict>, Result>;
} {
  return { given: (shape) => ({ args: z.strictObject(shape) }) };
}

export type ArgsOf<Row extends Method> = z.output<Row['args']>;
export type ResultOf<Row extends Method> = Row extends Method<z.ZodType, infer R> ? R : never;

/** A function for each row: what a back end implements, and what a front end calls. */
export type Handlers<Table extends ApiTable> = {
  [Name in keyof Table]: (args: ArgsOf<Table[Name]>) => Promise<ResultOf<Table[Name]>>;
};

export const idSchema = z.string().min(1).max(64);
export const pathSchema = z.string().min(1).max(32_768);
export const addressSchema = z.bigint().min(0n).max(ADDRESS_LIMIT);
export const rangeSchema = z.strictObject({ address: addressSchema, size: addressSchema });

export const bytesSchema = (limit: number): z.ZodType<Uint8Array> =>
  z
    .custom<Uint8Array>((value) => value instanceof Uint8Array, 'Expected bytes')
    .refine((bytes) => bytes.length <= limit, 'Too many bytes');

/** The answer of a method that starts a job. */
export type Started = { jobId: string };
