<?xml version="1.0" encoding="UTF-8"?>
<recording version="1">
  <request method="POST" url="http://127.0.0.1:9001/RPC2" operation="supervisor.getAllProcessInfo">
    <body indented="true"><![CDATA[
<?xml version="1.0" encoding="UTF-8"?>
<methodCall>
  <methodName>supervisor.getAllProcessInfo</methodName>
  <params/>
</methodCall>
]]></body>
  </request>
  <response status="200">
    <header name="server">Medusa/1.12</header>
    <header name="content-type">text/xml</header>
    <body><![CDATA[<?xml version='1.0'?>
<methodResponse>
<params>
<param>
<value><array><data>
<value><struct>
<member>
<name>name</name>
<value><string>worker</string></value>
</member>
<member>
<name>group</name>
<value><string>worker</string></value>
</member>
<member>
<name>start</name>
<value><int>1797733886</int></value>
</member>
<member>
<name>stop</name>
<value><int>0</int></value>
</member>
<member>
<name>now</name>
<value><int>1797733902</int></value>
</member>
<member>
<name>state</name>
<value><int>20</int></value>
</member>
<member>
<name>statename</name>
<value><string>RUNNING</string></value>
</member>
<member>
<name>spawnerr</name>
<value><string></string></value>
</member>
<member>
<name>exitstatus</name>
<value><int>0</int></value>
</member>
<member>
<name>logfile</name>
<value><string></string></value>
</member>
<member>
<name>stdout_logfile</name>
<value><string></string></value>
</member>
<member>
<name>stderr_logfile</name>
<value><string></string></value>
</member>
<member>
<name>pid</name>
<value><int>7552</int></value>
</member>
<member>
<name>description</name>
<value><string>pid 7552, uptime 0:00:16</string></value>
</member>
</struct></value>
</data></array></value>
</param>
</params>
</methodResponse>
]]></body>
  </response>
</recording>
