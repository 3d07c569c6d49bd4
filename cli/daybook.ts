import { codeOf } from '../store/base/errors.js';
import { Env } from './env.js';
import { buildProgram } from './program.js';
import { reportError } from './report-error.js';

const args = process.argv.slice(2);

// A reader that has seen enough, such as `head`, is no reason to stop halfway through a write.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') process.exitCode = 1;
  });
}
process.on('uncaughtException', (error) => process.exit(reportError(error, args.includes('--json'))));

buildProgram(args, new Env())
  .then((program) => program.parseAsync(args, { from: 'user' }))
  .catch((error) => (process.exitCode = reportError(error, args.includes('--json'))));
