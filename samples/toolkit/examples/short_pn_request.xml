<?xml version="1.0" encoding="UTF-8"?>
<MarketData>
  <MarketSubmit Date="2027-01-15" ParticipantName="PT_900001" UserName="TRADER1" VersionNo="2.1">
    <PhysicalNotification UnitId="GU_900001" ExternalRef="plan-7" Remark="Morning start">
      <Profile>
        <Segment FromTime="2027-01-14T23:00:00Z" FromMW="0" ToTime="2027-01-15T06:00:00Z" ToMW="0"/>
        <Segment FromTime="2027-01-15T06:00:00Z" FromMW="0" ToTime="2027-01-15T07:00:00Z" ToMW="350"/>
        <Segment FromTime="2027-01-15T07:00:00Z" FromMW="350" ToTime="2027-01-15T20:00:00Z" ToMW="350"/>
      </Profile>
    </PhysicalNotification>
  </MarketSubmit>
</MarketData>
