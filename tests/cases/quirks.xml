<?xml version="1.0" encoding="UTF-8"?>
<!-- Made up for the tests: each quirk that real OpenDSE files have. -->
<specification xmlns="http://opendse.sourceforge.net">
  <architecture>
    <resource id="left"><attributes><attribute name="costs" parameter="SELECT">70 [70, 90] variant</attribute></attributes></resource>
    <resource id="right"/>
    <resource id="can"><attributes><attribute name="scheduler">TDMA</attribute></attributes></resource>
    <link id="a" source="left" destination="can" orientation="UNDIRECTED"/>
    <link id="b" source="right" destination="can" type="UNDIRECTED"/>
  </architecture>
  <application>
    <task id="sense"><attributes><attribute name="e">0.26</attribute><attribute name="h">5</attribute></attributes></task>
    <task id="steer"><attributes><attribute name="deadline">4</attribute></attributes></task>
    <task id="log"/>
    <task id="idle"/>
    <communication id="frame"><attributes><attribute name="e">0.1</attribute></attributes></communication>
    <dependency id="d1" source="sense" destination="frame"/>
    <dependency id="d2" source="frame" destination="steer"/>
    <dependency id="d3" source="frame" destination="log"/>
  </application>
  <mappings>
    <mapping id="m1" source="sense" target="left"/>
    <mapping id="m2" source="steer" target="right"/>
    <mapping id="m3" source="log" target="right"/>
    <mapping id="m4" source="idle" target="left"/>
  </mappings>
  <routings>
    <routing source="frame"><resource id="can"/><link id="a" source="left" destination="can"/></routing>
  </routings>
</specification>
