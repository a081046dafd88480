using Centile.Anatomy;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Tests.Anatomy;

public class PatientModelTests
{
    private static readonly Structure Body = Solids.Block("skin", Solids.Cube(20), StructureRole.External);
    private static readonly Box Slab = new(new(-20, 24, -20), new(20, 32, 20));

    [Theory]
    [InlineData("Other", 0)]
    [InlineData("Support", 1)]
    [InlineData("Fixation", 1)]
    [InlineData("Bolus", 1)]
    public void OutsideTheBodyOnlyAccessoriesAttenuate(string role, float expected)
    {
        PatientModel model = Model(_ => 0, Body, Solids.Block("slab", Slab, Enum.Parse<StructureRole>(role)));

        Assert.Equal(1, model.StoppingPower.Sample(Vec3.Zero));
        Assert.Equal(expected, model.StoppingPower.Sample(Slab.Centre));
        Assert.Equal(0, model.DensityGPerCc.Sample(new(0, -28, 0)));
    }

    [Fact]
    public void OverridesReplaceTheCtEvenBeyondItsEdge()
    {
        Box beyond = new(new(-20, 50, -20), new(20, 60, 20));
        Structure couch = Solids.Block("couch", beyond, StructureRole.Support) with
        {
            Override = new() { DensityGPerCc = 0.3 },
        };
        Structure implant = Solids.Block("implant", Solids.Cube(6)) with { Override = new() { StoppingPower = 3.2 } };

        PatientModel model = Model(_ => 0, Body, couch, implant);

        Assert.Equal(0.3, model.DensityGPerCc.Sample(beyond.Centre), 1e-6);
        Assert.Equal(3.2, model.StoppingPower.Sample(Vec3.Zero), 1e-6);
    }

    [Fact]
    public void MissingBodyIsGeneratedWithItsCavitiesAndWithoutLooseObjects()
    {
        static bool IsInShell(Vec3 at) => at.Length is > 8 and < 20;
        static bool IsInLooseBar(Vec3 at) => Slab.DistanceMm(at) == 0 && Math.Abs(at.X) < 8;

        PatientModel model = Model(at => IsInShell(at) || IsInLooseBar(at) ? 0 : -1000);

        Assert.Equal(4 * Math.PI / 3 * 8, model.Body.VolumeCc, 1.0);
        Assert.Contains("no body contour", Assert.Single(model.Warnings));
    }

    [Fact]
    public void CorticalBoneStopsAsPstarSays()
    {
        double PerGram(string file)
        {
            Dictionary<string, double[]> table = SharedData.Columns(file);
            return table["total_MeVcm2_per_g"][Array.IndexOf(table["energy_MeV"], 100.0)];
        }

        double expected = 1.85 * PerGram("physics/pstar_bone_cortical_icrp.csv") / PerGram("physics/pstar_water.csv");

        Assert.Equal(expected, CtCalibration.Generic.StoppingPowerOfDensity(1.85), 0.02 * expected);
    }

    /// <summary>Monte Carlo finds a voxel's density, and so its scattering, from its stopping power.</summary>
    [Fact]
    public void TitaniumsStoppingPowerGivesItsDensity() =>
        Assert.Equal(4.54, CtCalibration.Generic.DensityOfStoppingPower(3.217), 0.01);

    private static PatientModel Model(Func<Vec3, int> hounsfield, params Structure[] structures) =>
        new(Solids.Case(Solids.Cube(40), 2, hounsfield, structures), CtCalibration.Generic, Workers.AllCores);
}
