import { Option } from '@commander-js/extra-typings';
import { ROLES } from '../store/records/access/policy.js';
import type { UserFields } from '../store/records/access/users.js';

export const roleOption = (description: string) => new Option('--role <role>', description).choices(ROLES);

export const tagsOption = () => new Option('--tags <tags>', 'with commas between them; "" for none');

export const fieldsOf = ({ tags, ...fields }: Omit<UserFields, 'tags'> & { tags?: string }): UserFields => ({
  ...fields,
  tags: tags?.split(/[,\s]+/).filter(Boolean),
});

export const describePassphrase = ({ user, passphrase_file }: { user: string; passphrase_file: string }) =>
  `The passphrase of ${user} is in ${passphrase_file}\nIt must be changed at the first login, which deletes that file.`;
