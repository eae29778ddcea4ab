namespace Geostat.Importers.Tests;

public class ConditionTests
{
    private const string Text = """
        x,y,v,Site ID,state,day,depth
        0,0,1,003,VA,2023-01-01,5
        0,0,2,010,New York,2023-02-01,
        0,0,3,003,OR,2023-03-01,1
        0,0,4,020,VA,2023-04-01,20
        """;

    [Theory]
    [InlineData("v > 2", "3,4")]
    [InlineData("v<=2", "1,2")]
    [InlineData("v = 1 or v == 2 and depth > 0", "1")]
    [InlineData("(v = 1 || v == 4) && depth > 5", "4")]
    [InlineData("state == 'VA' AND depth != 5", "4")]
    [InlineData("state = New York or state = OR", "2,3")]
    [InlineData("Site ID == 3", "1,3")]
    [InlineData("\"site id\" <> '003'", "2,4")]
    [InlineData("state not in (VA, 'OR')", "2")]
    [InlineData("not (depth > 4)", "3")]
    [InlineData("not (v == 1 or state == 'OR')", "2,4")]
    [InlineData("day >= 2023-02-01 and day < '2023-04-01'", "2,3")]
    [InlineData("depth > v", "1,4")]
    [InlineData("v > -1e-3 and v in (2, 4)", "2,4")]
    public void ConditionKeepsItsRows(string where, string kept) => Assert.Equal(kept, string.Join(',', Reads.Text(Text, new() { Value = "v", Where = where }).Values.ToArray()));

    [Theory]
    [InlineData("dept > 1", "Did you mean 'depth'")]
    [InlineData("v >", "expected a value at the end")]
    [InlineData("v", "expected a comparison")]
    [InlineData("(v > 1", "expected ')'")]
    [InlineData("1 < v < 3", "no column '1'")]
    [InlineData("v > 2,5", "expected 'and'")]
    [InlineData("v > high", "holds numbers")]
    [InlineData("state == 'VA", "closing quote")]
    [InlineData("day > 03/04/2023", "ambiguous")]
    public void MalformedConditionIsRefused(string where, string cause) => Reads.Refused(() => Reads.Text(Text, new() { Value = "v", Where = where }), "--where", cause);
}
