<?xml version="1.0" encoding="UTF-8"?>
<!-- The sender's own physical notifications as they stand, in CSV. -->
<file_exchange>
  <market_report application_type="MARKET_REPORT" participant_name="PT_900001" user_name="TRADER1" mode="NORMAL">
    <report_request request_type="REPORT" action="DOWNLOAD" report_name="MP_PhysicalNotifications"
                    trade_date="2027-01-15" file_type="CSV" access_class="MP" version_no="1.0"/>
  </market_report>
</file_exchange>
