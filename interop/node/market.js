// Submits tomorrow's physical notification to the typed service, and prints it from a query with
// its start in local time. Argument: URL.
import { connect } from "./connect.js";

// A reply's times have no zone, and Date would take them for local ones.
const utc = (time) => new Date(`${time}Z`);

const client = await connect(`${process.argv[2]}/market?wsdl`);
const sender = { participant_name: "PT_900001", user_name: "TRADER1", mode: "NORMAL" };
const [status] = await client.market_status_queryAsync({ attributes: sender });
const day = status.market_status.open_date[1].attributes;

const header = { ...sender, application_type: "BM", trading_date: day.trading_date };
const interval = {
  start_time: utc(day.start_time).toISOString(),
  start_mw: "0",
  end_time: utc(day.end_time).toISOString(),
  end_mw: "350.125",
};

const [submitted] = await client.market_submitAsync({
  attributes: header,
  sem_pn_submit: [
    {
      attributes: { resource_name: "GU_900001", version_no: "1.0" },
      pn_interval: [{ attributes: interval }],
    },
  ],
});
console.log(submitted.market_submit.attributes.validation);

const [found] = await client.market_queryAsync({
  attributes: header,
  sem_pn_query: [{ attributes: { version_no: "1.0" } }],
});
for (const pn of found.market_submit.sem_pn_submit) {
  // The toolkit gives a lone pn_interval as an object, and several as an array.
  const [first] = [pn.pn_interval].flat();
  const local = utc(first.attributes.start_time).toTimeString().slice(0, 5);
  console.log(pn.attributes.resource_name, first.attributes.end_mw, local);
}
