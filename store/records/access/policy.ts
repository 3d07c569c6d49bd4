// access.yaml: who may use the server, and for what. It holds nothing secret.
import * as z from 'zod';
import { DaybookError } from '../../base/errors.js';
import { decodeText } from '../../base/text/decode.js';
import { YamlFile } from '../../base/text/yaml.js';
import { normalName, yesOrNo } from '../../base/text/yes-or-no.js';
import type { Finding } from '../../ledger/findings.js';
import type { Ledger } from '../../ledger/ledger.js';

export const ACCESS_FILE = 'access.yaml';
export const ROLES = ['admin', 'user'] as const;

export const userName = z
  .string()
  .overwrite(normalName)
  .regex(/^[\p{L}\p{N}][\p{L}\p{N}._+'@-]{0,253}$/u, 'must be one word or an email address');

const word = z.union([z.string(), z.number()]).transform((each) => normalName(String(each)));
const words = z.union([z.array(word), z.string().transform((text) => text.split(',').map(normalName))]);

/** A key with nothing after it is an empty map. */
const orEmpty = <Schema extends z.ZodType>(schema: Schema) => z.preprocess((value) => value ?? {}, schema);

const mapOf = <Schema extends z.ZodType>(key: z.ZodString, value: Schema) =>
  orEmpty(
    z.record(z.string(), orEmpty(value)).superRefine((map, context) => {
      const seen = new Set<string>();
      for (const name of Object.keys(map)) {
        const { data, error } = key.safeParse(name);
        const message = error?.issues[0]?.message ?? (seen.has(data ?? '') && 'is listed twice');
        if (message) context.addIssue({ code: 'custom', path: [name], message });
        seen.add(data ?? '');
      }
    }),
  )
    .transform((map) => new Map(Object.entries(map).map(([name, each]) => [key.parse(name), each])))
    .prefault({});

const anyName = z.string().overwrite(normalName);

const userSchema = z.strictObject({
  name: z.string().optional().describe('What pages call them.'),
  role: z.string().overwrite(normalName).pipe(z.enum(ROLES)).default('user'),
  approved: yesOrNo.default(true).describe('Until they are, nothing lets them in.'),
  tags: words.default([]),
});

export const gateFields = {
  tags: words.optional().describe('A user needs one of these. Admins need none.'),
  disabled: yesOrNo.optional().describe('Off for everybody, admins too.'),
};
const gateSchema = z.strictObject({ ...gateFields, admin_only: yesOrNo.optional() });

export const visibility = z
  .enum(['public', 'private'])
  .describe('A public tool is for every user; a private one for admins, and users with one of its tags.');

const ssoSchema = z.strictObject({
  name: z.string().default('single sign-on').describe('Ends the words "Log in with".'),
  issuer: z.url({ protocol: /^https?$/ }).describe('Such as https://accounts.google.com.'),
  client_id: z.string().min(1),
  secret_ref: z.string().optional().describe('The name of the secret that holds the client secret.'),
  allowed_domains: words
    .transform((domains) => domains.map((domain) => domain.replace(/^@/, '')))
    .refine((domains) => domains.length > 0, 'must name at least one domain'),
  auto_approve: yesOrNo.default(false).describe('Lets a newcomer in without an admin.'),
});

export const policySchema = orEmpty(
  z.strictObject({
    users: mapOf(userName, userSchema),
    operations: mapOf(anyName, gateSchema),
    connectors: mapOf(anyName, gateSchema),
    tools: mapOf(anyName, z.strictObject({ ...gateFields, visibility: visibility.optional() })),
    sso: ssoSchema.optional(),
  }),
);

export type Policy = z.output<typeof policySchema>;
export type Gate = z.output<typeof gateSchema>;
export type Sso = z.output<typeof ssoSchema>;
export type User = z.output<typeof userSchema> & { id: string };

/** Whoever runs Daybook on this machine. No user can have this id. */
export const OWNER: User = {
  id: '(owner)',
  name: 'The local owner',
  role: 'admin',
  approved: true,
  tags: [],
};

export const usersOf = ({ users }: Policy): User[] => [...users].map(([id, user]) => ({ id, ...user }));

export function userIn({ users }: Policy, id: string): User | undefined {
  const user = users.get(id);
  return user && { id, ...user };
}

export const passes = ({ role, tags }: User, gate: Gate = {}) =>
  !gate.disabled &&
  (role === 'admin' ||
    (!gate.admin_only && (!gate.tags?.length || gate.tags.some((tag) => tags.includes(tag)))));

export const parseAccessFile = async (bytes: Buffer | undefined) =>
  new YamlFile(ACCESS_FILE, bytes ? await decodeText(bytes) : '');

const lastRead = new WeakMap<Ledger, { text: string | undefined; policy: Policy }>();

/** A saved edit counts at once, as in daybook.yaml. */
export async function readPolicy(ledger: Ledger): Promise<Policy> {
  const bytes = await ledger.readLatest(ACCESS_FILE);
  const text = bytes?.toString('latin1');
  const last = lastRead.get(ledger);
  if (last && last.text === text) return last.policy;
  const policy = (await parseAccessFile(bytes)).check(policySchema);
  lastRead.set(ledger, { text, policy });
  return policy;
}

export const verifyPolicy = (_: unknown, ledger: Ledger) =>
  readPolicy(ledger).then(
    () => [],
    (error): Finding[] => {
      if (!(error instanceof DaybookError)) throw error;
      return [{ level: 'problem', path: ACCESS_FILE, message: error.message, fix: error.fix }];
    },
  );
