import * as z from 'zod';

const text = z.string().trim().min(1);

export const oneOrMore = z.union([z.array(text), text]);

export const projectSettings = {
  key: 'projects',
  schema: z
    .record(text, oneOrMore)
    .describe("For each project's name, globs of the folders and remotes that belong to it."),
};

export type ProjectSettings = z.output<typeof projectSettings.schema>;
