using Centile.Delivery;
using Centile.Dose.Photons;
using Centile.Geometry;
using static Centile.Tests.Dose.Photons.PhotonSetups;

namespace Centile.Tests.Dose.Photons;

public class ExposureTests
{
    [Theory]
    [InlineData(true, 270, 90)]
    [InlineData(false, 90, 270)]
    public void TwoControlPointsWithADirectionAreAWholeTurn(bool isClockwise, double quarter, double threeQuarters)
    {
        GantryRotation rotation = isClockwise ? GantryRotation.Clockwise : GantryRotation.CounterClockwise;
        PhotonPlan brief = Arc(rotation, 180, 180);

        List<Exposure> exposures = Exposure.Of(brief, Linac.Generic);

        List<Exposure> expected = Exposure.Of(Arc(rotation, 180, quarter, 0, threeQuarters, 180), Linac.Generic);
        Assert.Equal(90, exposures.Count);
        Assert.Equal(1, TotalMu(exposures) / TotalMu(expected), 1e-4);
        Assert.InRange((exposures[0].Frame.Direction - expected[0].Frame.Direction).Length, 0, 0.001);
        Assert.Equal(60, new DeliveryCheck(brief, Linac.Generic).Seconds, 1e-9);
    }

    [Fact]
    public void WithoutADirectionTheyAreAStaticField() =>
        Assert.Single(Exposure.Of(Arc(GantryRotation.None, 180, 180), Linac.Generic));

    [Fact]
    public void APauseWithinAnArcIsNoTurn() =>
        Assert.Equal(3, Exposure.Of(Arc(GantryRotation.Clockwise, 10, 14, 14, 18), Linac.Generic).Count);

    [Fact]
    public void AFieldThatTheMachineWouldCutOffIsRefused()
    {
        PhotonPlan plan = Arc(GantryRotation.None, 0, 0);

        Assert.Single(Exposure.Of(plan, Linac.Generic with { HalfFieldMm = 20 }));
        Assert.Contains(
            "opens 20 mm",
            BadInput.Message(() => Exposure.Of(plan, Linac.Generic with { HalfFieldMm = 15 }))
        );
    }

    private static double TotalMu(List<Exposure> exposures) => exposures.Sum(exposure => exposure.FluenceMu.Sum());

    /// <summary>100 MU, shared evenly between the control points.</summary>
    private static PhotonPlan Arc(GantryRotation rotation, params double[] gantryDegrees)
    {
        double stepMu = 100.0 / (gantryDegrees.Length - 1);
        ControlPoint open = new(0, 0, 0, Jaws.Square(40), Slit(-20, 20)) { Rotation = rotation };
        return Plan(
            Vec3.Zero,
            [.. gantryDegrees.Select((degrees, i) => open with { CumulativeMu = i * stepMu, GantryDegrees = degrees })]
        );
    }
}
