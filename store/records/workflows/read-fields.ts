import * as z from 'zod';
import { isObject, type Json } from '../../base/json.js';
import { didYouMean } from '../../base/text/suggest.js';
import type { YamlPath } from '../../base/text/yaml.js';
import type { Findings } from './findings.js';

/** A part of a YAML file, both with its types and with every scalar as it was spelled. */
export interface Source {
  value: Json | undefined;
  spelled: Json | undefined;
  at: YamlPath;
}

function inside({ value, spelled, at }: Source, key: string | number): Source {
  const pick = (parent: Json | undefined) =>
    parent && typeof parent === 'object' && Object.hasOwn(parent, key)
      ? (parent as Record<string, Json>)[key]
      : undefined;
  return { value: pick(value), spelled: pick(spelled), at: [...at, key] };
}

const nameOf = ({ at }: Source) =>
  typeof at.at(-1) === 'number'
    ? `Each item of "${String(at.at(-2))}"`
    : `"${String(at.at(-1) ?? 'the file')}"`;

const isBlank = (value: Json | undefined) => value === undefined || value === null || value === '';

const canBeAbsent = (schema: z.core.$ZodType) =>
  schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault;

const BOOLEAN_WORDS = new Map([
  ...['true', 'yes', 'y', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'n', 'off'].map((word) => [word, false] as const),
]);

/**
 * Reads a file by its schema. Unlike a parse it never gives up: a wrong field is reported and read as an
 * empty one, so that later checks can still look at the rest.
 */
export class FieldReader {
  constructor(private readonly findings: Findings) {}

  read<Schema extends z.core.$ZodType>(schema: Schema, source: Source) {
    return this.#any(schema, source) as z.output<Schema>;
  }

  #any(schema: z.core.$ZodType, source: Source): unknown {
    if (canBeAbsent(schema)) {
      const inner = schema.unwrap();
      const absent = inner instanceof z.ZodUnknown ? source.value === undefined : isBlank(source.value);
      return absent ? z.parse(schema, undefined) : this.#any(inner, source);
    }
    if (schema instanceof z.ZodUnknown) return source.value;
    if (schema instanceof z.ZodDiscriminatedUnion)
      return this.#oneOf(schema.options as z.ZodObject[], source);
    if (schema instanceof z.ZodObject) return this.#object(schema.shape, source);
    if (schema instanceof z.ZodArray) return this.#list(schema.element, source);
    if (schema instanceof z.ZodRecord) {
      const keys = this.#keys(source);
      return Object.fromEntries(keys.map((key) => [key, this.#any(schema.valueType, inside(source, key))]));
    }
    return this.#scalar(schema as z.ZodType, source);
  }

  #oneOf(options: z.ZodObject[], source: Source) {
    const typesOf = ({ shape }: z.ZodObject) => [...(shape.type as z.ZodLiteral<string>).values];
    const type = inside(source, 'type');
    const given = typeof type.spelled === 'string' ? type.spelled : '';
    const chosen = options.find((option) => typesOf(option).includes(given));
    if (chosen) return this.#object(chosen.shape, source);

    this.#keys(source);
    const types = options.flatMap((option) => typesOf(option).slice(0, 1));
    this.findings.error(
      type.at,
      given ? `There is no type "${given}".` : '"type" is missing.',
      `${didYouMean(given, types)}The types are ${types.join(', ')}.`,
    );
    const shared = Object.entries(options[0]?.shape ?? {}).filter(
      ([key]) => key !== 'type' && options.every(({ shape }) => key in shape),
    );
    return { type: '', ...this.#fields(Object.fromEntries(shared), source) };
  }

  #object(shape: z.ZodRawShape, source: Source) {
    const keys = this.#keys(source);
    const unused = Object.keys(shape).filter((key) => !keys.includes(key));
    for (const key of keys.filter((key) => !Object.hasOwn(shape, key))) {
      const fix = didYouMean(key, unused).trim() || `The keys here are ${Object.keys(shape).join(', ')}.`;
      this.findings.warn([...source.at, key], `The key "${key}" is unknown here, and is ignored.`, fix);
    }
    return this.#fields(shape, source);
  }

  #fields(shape: z.ZodRawShape, source: Source) {
    const fields = Object.entries(shape).map(([key, schema]) => {
      const field = inside(source, key);
      const isEmpty = isBlank(field.value) || (Array.isArray(field.value) && field.value.length === 0);
      if (isEmpty && !canBeAbsent(schema)) {
        const meaning = z.globalRegistry.get(schema)?.description;
        const state = field.value === undefined ? 'missing' : 'empty';
        this.findings.error(
          field.at,
          `"${key}" is ${state}.`,
          `Give it a value.${meaning ? ` ${meaning}` : ''}`,
        );
      }
      return [key, this.#any(schema, field)] as const;
    });
    return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
  }

  #keys(source: Source) {
    if (isObject(source.value)) return Object.keys(source.value);
    this.findings.error(source.at, `${nameOf(source)} must be a map.`, 'Write it as "key: value" lines.');
    return [];
  }

  #list(item: z.core.$ZodType, source: Source) {
    if (Array.isArray(source.value)) return source.value.map((_, at) => this.#any(item, inside(source, at)));
    this.findings.error(
      source.at,
      `${nameOf(source)} must be a list.`,
      'Write it as [first, second], or as lines that start with "- ".',
    );
    return [];
  }

  #scalar(schema: z.ZodType, source: Source) {
    const { value, spelled, at } = source;
    if (value && typeof value === 'object') {
      const fix = 'Put it in quotes: YAML takes a leading { or [ for a map or a list.';
      this.findings.error(at, `${nameOf(source)} must be a single value.`, fix);
    }
    const text = typeof spelled === 'string' ? spelled : '';
    const result = schema.safeParse(typed(schema, value, text));
    if (!result.success) {
      const rule = result.error.issues[0]?.message ?? 'is wrong';
      this.findings.error(at, `${nameOf(source)} ${rule}.`, `Replace "${text}".`);
    }
    const choices = schema.meta()?.enum as string[] | undefined;
    if (text && choices && !choices.includes(text)) {
      const fix = `${didYouMean(text, choices)}Choose from ${choices.join(', ')}.`;
      this.findings.warn(at, `"${text}" is not a known value of ${nameOf(source)}.`, fix);
    }
    return result.success ? result.data : schema instanceof z.ZodString ? '' : undefined;
  }
}

/** Text keeps its spelling, so that 0755 and 1.10 reach a command as they were written. */
function typed(schema: z.ZodType, value: Json | undefined, text: string) {
  if (schema instanceof z.ZodBoolean) return BOOLEAN_WORDS.get(text.toLowerCase());
  if (schema instanceof z.ZodNumber)
    return typeof value === 'string' ? Number(value.replaceAll('_', '')) : value;
  return text;
}
