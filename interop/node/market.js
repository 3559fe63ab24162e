// Submits a physical notification to the typed service and prints it from a query. Argument: URL.
import { connect } from "./connect.js";

const client = await connect(`${process.argv[2]}/market?wsdl`);
const header = {
  application_type: "BM",
  trading_date: "2027-01-15",
  participant_name: "PT_900001",
  user_name: "TRADER1",
  mode: "NORMAL",
};
const interval = {
  start_time: "2027-01-14T23:00:00",
  start_mw: "0",
  end_time: "2027-01-15T23:00:00",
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
  console.log(pn.attributes.resource_name, first.attributes.end_mw);
}
