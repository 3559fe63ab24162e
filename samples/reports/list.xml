<?xml version="1.0" encoding="UTF-8"?>
<!-- What has been published for one trade date. -->
<file_exchange>
  <market_report application_type="MARKET_REPORT" participant_name="PT_900001" user_name="TRADER1" mode="NORMAL">
    <report_request request_type="REPORT" action="LIST"
                    trade_date="2027-01-15" version_no="1.0"/>
  </market_report>
</file_exchange>
