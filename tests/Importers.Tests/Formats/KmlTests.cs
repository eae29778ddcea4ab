using Geostat.Geo;

namespace Geostat.Importers.Tests;

public sealed class KmlTests : IDisposable
{
    /// <summary>Points as Google Earth and ArcGIS write them, inside a boundary with a hole.</summary>
    internal const string Sites = """
        <kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>
        <Placemark><name>1</name><TimeStamp><when>2020-01-02T03:00:00Z</when></TimeStamp>
          <ExtendedData><Data name="v"><displayName>V</displayName><value> 2.5 </value></Data></ExtendedData>
          <Point><coordinates>1, 2, 30</coordinates></Point></Placemark></Folder>
        <Placemark><name>2</name><TimeSpan><begin>2020-01-03</begin></TimeSpan>
          <description><![CDATA[<table><tr><td>v</td> <td class="a">7</td></tr></table>]]></description>
          <MultiGeometry><Point><coordinates>3,4</coordinates></Point></MultiGeometry></Placemark>
        <Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>0,0 9,0 9,9 0,9</coordinates></LinearRing></outerBoundaryIs>
          <innerBoundaryIs><LinearRing><coordinates>2,3 4,3 4,5 2,5 2,3</coordinates></LinearRing></innerBoundaryIs></Polygon></Placemark>
        </Document></kml>
        """;

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void PlacemarksInheritTheirFoldersTimeAndNotThatOfAView()
    {
        static string Stamp(string day) => $"<TimeStamp><when>{day}</when></TimeStamp>";
        static string Site(string inside = "") => $"<Placemark>{inside}<ExtendedData><Data name='v'><value>1</value></Data></ExtendedData>"
            + "<Point><coordinates>1,2</coordinates></Point></Placemark>";
        string view = "<LookAt><gx:TimeStamp><when>2011-06-15</when></gx:TimeStamp></LookAt>";
        const string Link = "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>";

        Observations read = Reads.Text(
            $"<kml><Document xsi:schemaLocation='a'>{Stamp("2020")}<Folder>{view}{Stamp("2021-02-03")}{Site(view)}"
            + $"{Site(Stamp("2022-03-04"))}</Folder>{Site()}{Link}</Document></kml>");

        Assert.Equal([Reads.Utc(2021, 2, 3), Reads.Utc(2022, 3, 4), Reads.Utc(2020, 1, 1)], read.Sites.Time.ToArray());
        Reads.Told(read, "link-unread", "more.kml");
    }

    [Fact]
    public void PointsAreObservationsAndTheBoundaryIsAMask()
    {
        string path = _folder.Write("sites.kml", Sites);

        Observations read = Reads.File(path, new() { Z = "z" });

        Assert.Equal(
            [1, 3, 2, 4, 30, 0, 2.5, 7], (double[])[.. read.Sites.X.Span, .. read.Sites.Y.Span, .. read.Sites.Z.Span, .. read.Values.Span]);
        Assert.Equal([Reads.Utc(2020, 1, 2, 3), Reads.Utc(2020, 1, 3)], read.Sites.Time.ToArray());
        Assert.Equal((CoordinateSystem.Wgs84, 1), (read.Sites.Crs, read.Report!.Skipped["missing coordinate"]));
        Assert.Equal([true, false], RegionFile.Read(path).Union().Contains(read.Sites));
    }

    [Fact]
    public void DamageAndExcessAreRefused()
    {
        Reads.Refused(() => Reads.Text(Sites[..400]), "not valid KML", "truncated");
        Reads.Refused(() => Reads.Text(Sites.Replace("3,4<", "3;4<", StringComparison.Ordinal)), "'3;4' is no position");
        Reads.Refused(() => Reads.Text("<kml>" + string.Concat(Enumerable.Repeat("<Folder>", 100))), "64 deep");
        Reads.Refused(() => Reads.Text("<!DOCTYPE kml [<!ENTITY a 'b'>]><kml><Placemark><name>&a;</name></Placemark></kml>"),
            "not valid KML");
    }
}
