"""Small documents written for these tests."""

from datastar.rdf.graph import Graph
from datastar.schemas.facts import Code, Column, Facts, Keyword, Party, Period, Place, Table
from datastar.schemas.writer import write_xml
from tests.standards import registry

EML = """<eml:eml xmlns:eml="https://eml.ecoinformatics.org/eml-2.2.0" packageId="lake.1" system="test">
<dataset>
  <title>Lake ice<value xml:lang="ca">Gel del llac</value></title>
  <creator id="sara">
    <individualName><givenName>Sara</givenName><givenName>M.</givenName><surName>Puig</surName></individualName>
    <address><city>Ithaca</city></address>
    <electronicMailAddress>sara@example.org</electronicMailAddress>
    <userId directory="https://orcid.org">0000-0002-1825-0097</userId>
  </creator>
  <creator><organizationName>Lake Station</organizationName><phone>555 0100</phone></creator>
  <pubDate>2021-03-04</pubDate>
  <abstract><para>CO<subscript>2</subscript> under ice.</para><para>Sampled weekly.</para></abstract>
  <keywordSet><keyword keywordType="theme">ice</keyword><keywordThesaurus>LTER</keywordThesaurus></keywordSet>
  <keywordSet><keyword>winter</keyword></keywordSet>
  <intellectualRights><para>CC0</para></intellectualRights>
  <coverage>
    <geographicCoverage><geographicDescription>Oneida Lake</geographicDescription><boundingCoordinates>
      <westBoundingCoordinate>-76.1400</westBoundingCoordinate><eastBoundingCoordinate>-75.72</eastBoundingCoordinate>
      <northBoundingCoordinate>43.25</northBoundingCoordinate><southBoundingCoordinate>43.15</southBoundingCoordinate>
    </boundingCoordinates></geographicCoverage>
    <temporalCoverage><rangeOfDates>
      <beginDate><calendarDate>2019</calendarDate></beginDate><endDate><calendarDate>2020-03-01</calendarDate></endDate>
    </rangeOfDates></temporalCoverage>
  </coverage>
  <contact><references>sara</references></contact>
  <methods><methodStep><description><para>Drill a hole.</para></description></methodStep></methods>
  <dataTable><entityName>ice.csv</entityName><attributeList><attribute>
    <attributeName>depth</attributeName><attributeDefinition>Ice thickness</attributeDefinition>
    <measurementScale><ratio><unit><standardUnit>meter</standardUnit></unit>
    <numericDomain><numberType>real</numberType></numericDomain></ratio></measurementScale>
  </attribute></attributeList></dataTable>
</dataset></eml:eml>"""

FGDC = """<metadata><idinfo>
  <citation><citeinfo><origin>Roca, Joan</origin><origin>Soil Survey, Albany</origin><pubdate>200406</pubdate>
    <title>County soils</title></citeinfo></citation>
  <descript><abstract>Soil polygons.</abstract><purpose>Planning.</purpose></descript>
  <timeperd><timeinfo><rngdates><begdate>19990102</begdate><enddate>Present</enddate></rngdates></timeinfo></timeperd>
  <spdom><bounding><westbc>-77</westbc><eastbc>-76</eastbc><northbc>43</northbc><southbc>42</southbc></bounding></spdom>
  <keywords><theme><themekt>None</themekt><themekey>soil</themekey></theme></keywords>
</idinfo></metadata>"""

OLD_EML = """<eml:eml xmlns:eml="eml://ecoinformatics.org/eml-2.0.1" packageId="old.1" system="test"><dataset>
  <title>Old counts</title>
  <creator><individualName><salutation/><surName>Vila</surName></individualName></creator>
  <abstract><para>Written in xmlns="eml://ecoinformatics.org/eml-2.0.1".</para></abstract>
  <contact><positionName>Manager</positionName></contact>
  <access authSystem="knb"><allow><principal>public</principal><permission>read</permission></allow></access>
  <dataTable><entityName>counts</entityName>
    <physical><objectName>counts.csv</objectName>
      <dataFormat><externallyDefinedFormat><formatName>CSV</formatName></externallyDefinedFormat></dataFormat>
      <distribution id="file"><online><url>https://example.org/counts.csv</url></online></distribution></physical>
    <method><methodStep><description><para>Count.</para></description></methodStep></method>
    <attributeList><attribute><attributeName>day</attributeName><attributeDefinition>Day</attributeDefinition>
      <measurementScale><datetime><formatString>YYYY</formatString><dateTimePrecision>1</dateTimePrecision>
      <dateTimeDomain/></datetime></measurementScale></attribute></attributeList></dataTable>
</dataset>
<additionalMetadata><describes>file</describes>
  <access authSystem="knb"><deny><principal>public</principal><permission>read</permission></deny></access>
</additionalMetadata></eml:eml>"""

SARA = Party("Sara M.", "Puig", email="sara@example.org", identifier="0000-0002-1825-0097", city="Ithaca")
FACTS = Facts(
    title="Lake ice",
    abstract="CO2 under ice.\n\nSampled weekly.",
    creators=(SARA, Party(organisation="Lake Station", phone="555 0100")),
    contacts=(SARA,),
    published="2021-03-04",
    keywords=(Keyword("ice", "LTER"), Keyword("winter")),
    places=(Place("Oneida Lake", "-76.1400", "-75.72", "43.25", "43.15"),),
    periods=(Period("2019", "2020-03-01"),),
    rights="CC0",
    methods=("Drill a hole.",),
    tables=(Table("ice.csv", columns=(Column("depth", "Ice thickness", "meter"),)),),
)
CODED = Column("site", "Where", codes=(Code("N", "North shore"), Code("S", "South shore")))


def tree(text):
    return registry.read(text.encode(), Graph()).root


def xml(root):
    return write_xml(root.graph, root.iri).decode()


def errors(root):
    findings = registry.of(root.graph, root.iri).validate(root.graph, root.iri)
    return [finding for finding in findings if finding.severity == "error"]
