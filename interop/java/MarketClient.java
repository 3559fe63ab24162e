import java.math.BigDecimal;
import java.net.URL;
import javax.xml.datatype.DatatypeFactory;
import javax.xml.datatype.XMLGregorianCalendar;
import market.*;

/** Submits a physical notification to the typed service and prints it from a query. Argument: URL. */
public class MarketClient {
    public static void main(String[] arguments) throws Exception {
        Market service = new MarketService(new URL(arguments[0] + "/market?wsdl")).getMarket();

        PnInterval interval = new PnInterval();
        interval.setStartTime(calendar("2027-01-14T23:00:00Z"));
        interval.setStartMw(BigDecimal.ZERO);
        interval.setEndTime(calendar("2027-01-15T23:00:00Z"));
        interval.setEndMw(new BigDecimal("350.125"));
        PnSubmit pn = new PnSubmit();
        pn.setResourceName("GU_900001");
        pn.setVersionNo("1.0");
        pn.getPnInterval().add(interval);

        Submission submission = new Submission();
        submission.setApplicationType(ApplicationType.BM);
        submission.setTradingDate(calendar("2027-01-15"));
        submission.setParticipantName("PT_900001");
        submission.setUserName("TRADER1");
        submission.setMode(Mode.NORMAL);
        submission.getSemPnSubmit().add(pn);
        System.out.println(service.marketSubmit(submission).getMarketSubmit().getValidation());

        PnQuery everyUnit = new PnQuery();
        everyUnit.setVersionNo("1.0");
        Query query = new Query();
        query.setApplicationType(ApplicationType.BM);
        query.setTradingDate(calendar("2027-01-15"));
        query.setParticipantName("PT_900001");
        query.setUserName("TRADER1");
        query.setMode(Mode.NORMAL);
        query.getSemPnQuery().add(everyUnit);
        for (PnSubmit found : service.marketQuery(query).getMarketSubmit().getSemPnSubmit()) {
            System.out.println(found.getResourceName() + " " + found.getPnInterval().get(0).getEndMw());
        }
    }

    private static XMLGregorianCalendar calendar(String text) {
        return DatatypeFactory.newDefaultInstance().newXMLGregorianCalendar(text);
    }
}
