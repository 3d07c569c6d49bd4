// Doing what a form asks, and answering it.
import type { Advice } from '../../../site/models/elements.js';
import { DaybookError } from '../../../store/base/errors.js';
import { failure, type RequestContext } from '../http/request-context.js';
import type { Route } from '../http/routes.js';

/** What to ask before something that cannot be undone. */
export interface Question {
  title: string;
  text: string;
  button: string;
  /** The page that the form is on, for somebody who thinks again. */
  back: string;
  /** The form's values, which are sent again with the answer. */
  hidden: Record<string, string>;
}

/** A hidden field for a form whose button asks first. A program that leaves it out is not asked. */
export const ASKS_FIRST = { ask: 'first' };

export const done = (title: string, text = '', ...commands: string[]): Advice => ({
  title,
  text,
  commands,
  tone: 'passed',
});

function ask(context: RequestContext, { title, text, button, back, hidden }: Question) {
  const form = context.form({
    action: context.request.path,
    hidden,
    buttons: [{ text: button, value: context.field('choice'), dangerous: true }],
    cancel: back,
  });
  return context.page({ heading: { title }, blocks: [{ text, form }], address: back, isFixed: true });
}

/** `act` gives the outcome, which `page` shows, or a question. A form that is refused comes back as it was sent. */
export function formRoute(
  act: (context: RequestContext) => Advice | Question | Promise<Advice | Question>,
  page: (context: RequestContext, outcome: Advice) => Promise<void>,
): Pick<Route, 'method' | 'handle' | 'showAgain'> {
  const showAgain = (context: RequestContext, problem: Advice) => {
    context.keepsInput = true;
    return page(context, problem);
  };
  return {
    method: 'post',
    showAgain,
    async handle(context) {
      let outcome;
      try {
        outcome = await act(context);
      } catch (error) {
        if (error instanceof DaybookError) return showAgain(context, failure(error.message, error.fix));
        throw error;
      }
      return 'button' in outcome ? ask(context, outcome) : page(context, outcome);
    },
  };
}

export const isAsking = (context: RequestContext) => context.field('ask') === ASKS_FIRST.ask;

export const revokeQuestion = (context: RequestContext, name: string, back: string): Question => ({
  title: `Revoke “${name}”?`,
  text: 'Whatever uses it is refused from its next request on. This cannot be undone.',
  button: 'Revoke',
  back,
  hidden: { id: context.field('id') },
});
