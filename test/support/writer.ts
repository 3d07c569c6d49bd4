// A process that adds one to a counter and writes a batch of files, again and again, printing each count.
import { openLedger } from '../../store/ledger/open.js';
import { transact } from '../../store/ledger/transaction.js';

const [dir, times, files] = process.argv.slice(2);
const ledger = await openLedger(dir);
for (let round = 0; round < Number(times); round++) {
  const count = await transact(ledger, async (transaction) => {
    const next = Number((await transaction.base.text('engine/count')) ?? 0) + 1;
    transaction.writeVerbatim('engine/count', `${next}\n`);
    transaction.remove(`engine/batch-${next - 1}`);
    for (let file = 0; file < Number(files); file++) {
      transaction.writeVerbatim(`engine/batch-${next}/${file}`, `${next} ${file}\n`.repeat(500));
    }
    return next;
  });
  console.log(count);
}
