using System;
using Market;

/// <summary>Submits tomorrow's physical notification to the typed service, and prints it from a
/// query with its start in local time. Argument: URL.</summary>
static class MarketClient
{
    static void Main(string[] arguments)
    {
        var service = new MarketService { Url = arguments[0] + "/market" };
        Tls.Apply(service);

        var sender = new MarketStatusQuery { participant_name = "PT_900001", user_name = "TRADER1" };
        OpenDate day = service.market_status_query(sender).market_status.open_date[1];

        var interval = new PnInterval
        {
            start_time = Utc(day.start_time), start_mw = 0,
            end_time = Utc(day.end_time), end_mw = 350.125m,
        };
        var pn = new PnSubmit { resource_name = "GU_900001", version_no = VersionNo.Item10, pn_interval = new[] { interval } };
        Response submitted = service.market_submit(new Submission
        {
            trading_date = day.trading_date, participant_name = "PT_900001", user_name = "TRADER1",
            sem_pn_submit = new[] { pn },
        });
        Console.WriteLine(submitted.market_submit.success ? submitted.market_submit.validation.ToString() : "Refused");

        Response found = service.market_query(new Query
        {
            trading_date = day.trading_date, participant_name = "PT_900001", user_name = "TRADER1",
            sem_pn_query = new[] { new PnQuery { version_no = VersionNo.Item10 } },
        });
        foreach (PnSubmit each in found.market_submit.sem_pn_submit)
        {
            PnInterval first = each.pn_interval[0];
            DateTime local = Utc(first.start_time).ToLocalTime();
            Console.WriteLine(FormattableString.Invariant($"{each.resource_name} {first.end_mw} {local:HH:mm}"));
        }
    }

    /// <summary>A reply's times have no zone, and ToUniversalTime would take them for local ones.</summary>
    static DateTime Utc(DateTime time) => DateTime.SpecifyKind(time, DateTimeKind.Utc);
}
