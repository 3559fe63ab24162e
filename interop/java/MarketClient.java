import java.math.BigDecimal;
import java.net.URL;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import javax.xml.datatype.XMLGregorianCalendar;
import market.*;

/**
 * Submits tomorrow's physical notification to the typed service, and prints it from a query with its
 * start in local time. Argument: URL.
 */
public class MarketClient {
    public static void main(String[] arguments) throws Exception {
        Market service = new MarketService(new URL(arguments[0] + "/market?wsdl")).getMarket();

        MarketStatusQuery sender = new MarketStatusQuery();
        sender.setParticipantName("PT_900001");
        sender.setUserName("TRADER1");
        sender.setMode(Mode.NORMAL);
        OpenDate day = service.marketStatusQuery(sender).getMarketStatus().getOpenDate().get(1);

        PnInterval interval = new PnInterval();
        interval.setStartTime(day.getStartTime());
        interval.setStartMw(BigDecimal.ZERO);
        interval.setEndTime(day.getEndTime());
        interval.setEndMw(new BigDecimal("350.125"));
        PnSubmit pn = new PnSubmit();
        pn.setResourceName("GU_900001");
        pn.setVersionNo("1.0");
        pn.getPnInterval().add(interval);

        Submission submission = new Submission();
        submission.setApplicationType(ApplicationType.BM);
        submission.setTradingDate(day.getTradingDate());
        submission.setParticipantName("PT_900001");
        submission.setUserName("TRADER1");
        submission.setMode(Mode.NORMAL);
        submission.getSemPnSubmit().add(pn);
        System.out.println(service.marketSubmit(submission).getMarketSubmit().getValidation());

        PnQuery everyUnit = new PnQuery();
        everyUnit.setVersionNo("1.0");
        Query query = new Query();
        query.setApplicationType(ApplicationType.BM);
        query.setTradingDate(day.getTradingDate());
        query.setParticipantName("PT_900001");
        query.setUserName("TRADER1");
        query.setMode(Mode.NORMAL);
        query.getSemPnQuery().add(everyUnit);
        for (PnSubmit found : service.marketQuery(query).getMarketSubmit().getSemPnSubmit()) {
            PnInterval first = found.getPnInterval().get(0);
            ZonedDateTime local = utc(first.getStartTime()).withZoneSameInstant(ZoneId.systemDefault());
            System.out.println(found.getResourceName() + " " + first.getEndMw() + " " + local.toLocalTime());
        }
    }

    /** A reply's times have no zone, and toGregorianCalendar would take them for local ones. */
    private static ZonedDateTime utc(XMLGregorianCalendar time) {
        time.setTimezone(0);
        return time.toGregorianCalendar().toZonedDateTime();
    }
}
