using Centile.Geometry;
using Centile.Courses;

namespace Centile.Dose;

/// <summary>A dose that comes from random histories: each scenario is costly, and has noise.</summary>
internal interface ISampledDose
{
    /// <summary>
    /// Names the points that will be asked for, so that the scenarios are transported only once for all of them.
    /// </summary>
    void Expect(Vec3[] pointsMm);

    /// <summary>
    /// Refuses, with an estimate and a remedy, to compute this many grids like this one if that would take days.
    /// </summary>
    void CheckEffort(ScenarioSet scenarios, int times);

    /// <summary>
    /// Half the difference between two independent halves of the histories: noise as strong as the doses' own, laid out
    /// as they are.
    /// </summary>
    float[] NoiseAtPoints(Vec3[] pointsMm, ScenarioSet scenarios);

    /// <summary>
    /// A course dose's standard error in a voxel of the target, over the mean dose there, and the protons that it took.
    /// </summary>
    (double Uncertainty, long Protons) Statistics(ScenarioSet scenarios);
}
