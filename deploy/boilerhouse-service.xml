<!-- For the WinSW service wrapper. See docs/operations.md. -->
<service>
  <id>boilerhouse</id>
  <name>Boilerhouse</name>
  <description>Heat balance and dashboard</description>
  <executable>%BASE%\venv\Scripts\python.exe</executable>
  <arguments>-m boilerhouse run plant.toml</arguments>
  <workingdirectory>%BASE%</workingdirectory>
  <env name="PYTHONUTF8" value="1"/>
  <!-- <env name="INFLUX_TOKEN" value="..."/> -->
  <onfailure action="restart" delay="15 sec"/>
  <stoptimeout>90 sec</stoptimeout>
  <stopparentprocessfirst>true</stopparentprocessfirst>
  <logpath>%BASE%\logs</logpath>
  <log mode="roll-by-size">
    <sizeThreshold>10240</sizeThreshold>
    <keepFiles>8</keepFiles>
  </log>
</service>
