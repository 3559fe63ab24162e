<?xml version="1.0" encoding="UTF-8"?>
<!-- An offer from the user of user_submit.xml: refused until it is approved and has access. -->
<bids_offers>
  <market_submit application_type="BM" trading_date="2027-01-15" mode="NORMAL"
                 participant_name="PT_900001" user_name="TRADER3">
    <sem_gen_offer resource_name="GU_900001" standing_flag="false" version_no="1.0">
      <cod_detail type="SIMPLE">
        <inc_curve_detail><point price="140" quantity="400"/></inc_curve_detail>
        <dec_curve_detail><point price="60" quantity="400"/></dec_curve_detail>
      </cod_detail>
    </sem_gen_offer>
  </market_submit>
</bids_offers>
