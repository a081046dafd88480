using Centile.Delivery;
using Centile.IO.Protocols;
using Centile.Planning;

namespace Centile.Tests.Protocols;

public class VmatSectionTests
{
    private const string FullArc = "arcs: [{ start: 181, stop: 179, direction: clockwise }]";

    [Fact]
    public void ThePapersProstateProtocolLoads()
    {
        VmatSettings vmat = Assert.IsType<VmatSettings>(
            ProtocolFile.Load(SharedData.PathOf("protocols/prostate-vmat.yaml")).Delivery
        );

        Assert.Equal([new(181, 179, GantryRotation.Clockwise, 30)], vmat.Arcs);
        Assert.Equal(358, vmat.Arcs[0].SpanDegrees);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void EveryKeyIsReadAndSurvivesWriting(bool isRewritten)
    {
        Protocol protocol = Parse(
            "energy: 6 MV, flattening-filter: no, gantry-spacing: 2°, max-time: 1.5 min, arcs: [{ start: 40, "
                + "stop: -100, direction: CCW, collimator: 350, couch: 10 }]"
        );

        VmatSettings vmat = Assert.IsType<VmatSettings>(
            (isRewritten ? ProtocolFile.Parse("p.yaml", ProtocolFile.Format(protocol)) : protocol).Delivery
        );

        Assert.True(vmat is { EnergyMv: 6, HasFlatteningFilter: false, GantrySpacingDegrees: 2, LongestSeconds: 90 });
        Assert.Equal([new(40, 260, GantryRotation.CounterClockwise, 350, 10)], vmat.Arcs);
        Assert.Equal(140, vmat.Arcs[0].SpanDegrees);
    }

    [Theory]
    [InlineData("", 3)]
    [InlineData("optimization: { seed: 4 }", 3)]
    [InlineData("optimization: { scenario-doses: { divisions: 2 } }", 2)]
    public void ArcsAreOptimisedOnTheFinerGridUnlessAskedOtherwise(string more, int divisions) =>
        Assert.Equal(divisions, Parse(FullArc, more).Optimization.Sampling.ScenarioDoses.Divisions);

    [Theory]
    [InlineData("arcs: [{ start: 90, stop: 270, direction: clockwise }]", "passes 180°")]
    [InlineData("arcs: [{ start: 0, stop: 360, direction: clockwise }]", "passes 180°")]
    [InlineData("arcs: [{ start: 181, stop: 179, direction: ccw }]", "passes 180°")]
    [InlineData("arcs: [{ start: 10, stop: 15, direction: cw }]", "only 5°")]
    [InlineData("arcs: [{ start: 181, stop: 179 }]", "no 'direction'")]
    [InlineData("arcs: []", "no 'arcs'")]
    [InlineData(FullArc + ", max-time: 90", "needs the unit s")]
    [InlineData(FullArc + ", gantry-spacing: 6", "from 1 to 4")]
    [InlineData(FullArc + ", spot-spacing: 4 mm", "unknown key 'spot-spacing'")]
    public void MistakesAreNamed(string keys, string expected) =>
        Assert.Contains(expected, BadInput.Message(() => Parse(keys)));

    private static Protocol Parse(string keys, string more = "") =>
        ProtocolFile.Parse("p.yaml", $"{Samples.Least}delivery: {{ technique: vmat, {keys} }}\n{more}");
}
