// Answers the question in the address from the months' facts, which are loaded as they are needed.
import { totalsCsv } from '../../../store/queries/totals/csv.js';
import { comparedTotalOf, reportGroup } from '../../../store/queries/totals/report.js';
import { addressOf, parametersIn, readQuestion } from '../../models/explorer/address.js';
import { answerTo } from '../../models/explorer/answer.js';
import { sortedGroups } from '../../models/explorer/list.js';
import { fromProfileFile } from '../../models/explorer/profile-file.js';
import { monthsNeeded, type Question, daysAsked } from '../../models/explorer/question.js';
import { Selection } from '../../models/explorer/selection.js';
import { fromMonthFile, joinFacts, type MonthFile, type UsageIndex } from '../../models/explorer/usage.js';
import { paths } from '../../paths.js';
import { base, element, fetchJson } from '../dom.js';
import { drawAnswer } from './draw.js';
import { type Field, parametersAfter, showQuestion } from './form.js';

const asked = () => readQuestion(parametersIn(location.pathname.slice(base?.length) + location.search));

export class Explorer {
  readonly #months = new KeptFiles((file: MonthFile) => ({ ...fromMonthFile(file), values: file.values }));
  readonly #profiles = new KeptFiles(fromProfileFile);

  constructor(
    private readonly form: HTMLFormElement,
    private readonly loadIndex: () => Promise<UsageIndex>,
  ) {}

  /** Brings the form in line with the address, and the answer too if `redraw`. */
  async show(redraw: boolean) {
    const address = location.href;
    const { question, problems } = asked();
    const index = await this.loadIndex();
    if (Object.keys(index.months).length === 0) return;
    const months = await this.#load(question, index);
    const profile = redraw && question.show ? await this.#loadProfile(question, index) : undefined;
    // The reader may have moved on while the months were loading.
    if (location.href !== address) return;
    showQuestion(
      this.form,
      question,
      index,
      months.map(({ values }) => values),
    );
    if (redraw) drawAnswer(answerTo(question, { ...joinFacts(months), index, profile }, problems));
  }

  async addressAfter(changed: Field) {
    const parameters = parametersAfter(this.form, asked().question, changed);
    const { question, problems } = readQuestion(parameters);
    // The dates stay as they were entered, so that the answer says what is wrong with them.
    if (problems.length > 0) return `${base}${paths.costs}?${parameters.toString()}`;
    return base + addressOf(question, await this.loadIndex());
  }

  /** Every group, and not one page of them. A summary is saved by day. */
  async saveCsv() {
    const { question } = asked();
    const by = question.by.length > 0 ? question.by : ['day' as const];
    const index = await this.loadIndex();
    const usage = { ...joinFacts(await this.#load(question, index)), index };
    const selection = new Selection(usage, { ...question, by });
    const groups = sortedGroups(selection).map((group) => reportGroup(group, by, usage.titles));
    const csv = totalsCsv(by, groups, comparedTotalOf(selection.facts, selection.before));
    const href = URL.createObjectURL(new Blob([csv], { type: 'text/csv' }));
    const { since, until } = selection.days;
    element('a', { href, download: `costs-by-${by.join('-')}-${since}-to-${until}.csv` }).click();
  }

  #load(question: Question, index: UsageIndex) {
    return Promise.all(
      monthsNeeded(question, index).map((month) =>
        this.#months.load(paths.usageOf(month), index.months[month]),
      ),
    );
  }

  async #loadProfile(question: Question, index: UsageIndex) {
    const { since } = daysAsked(question, index);
    const months = monthsNeeded(question, index).filter((month) => month >= since.slice(0, 7));
    const files = months.map((month) =>
      this.#profiles.load(paths.profileFactsOf(month), index.months[month]),
    );
    return (await Promise.all(files)).flat();
  }
}

/** Each file is fetched and read once for each of its revisions. */
class KeptFiles<File, Content> {
  readonly #kept = new Map<string, { revision: string | undefined; loaded: Promise<Content> }>();

  constructor(private readonly read: (file: File) => Content) {}

  load(path: string, revision: string | undefined) {
    const kept = this.#kept.get(path);
    if (kept && kept.revision === revision) return kept.loaded;
    // A plain host may tell versions of a file apart only by the second, and the revision in the address always does.
    const loaded = fetchJson<File>(`${base}${path}?${revision}`).then(this.read);
    this.#kept.set(path, { revision, loaded });
    loaded.catch(() => this.#kept.delete(path));
    return loaded;
  }
}
