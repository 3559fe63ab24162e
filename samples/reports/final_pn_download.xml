<?xml version="1.0" encoding="UTF-8"?>
<!-- Everyone's final physical notifications, published at 09:15 UTC on the next day. -->
<file_exchange>
  <market_report application_type="MARKET_REPORT" participant_name="PT_900001" user_name="TRADER1" mode="NORMAL">
    <report_request request_type="REPORT" action="DOWNLOAD" report_name="PUB_DailyFinalPhysicalNotifications"
                    trade_date="2027-01-15" file_type="XML" version_no="1.0"/>
  </market_report>
</file_exchange>
