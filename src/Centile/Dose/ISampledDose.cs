using Centile.Courses;
using Centile.Geometry;

namespace Centile.Dose;

/// <summary>A dose that comes from random histories: it is costly, and has noise.</summary>
internal interface ISampledDose
{
    /// <summary>
    /// Whether every scenario that is asked for needs protons of its own, so that it pays to ask for few.
    /// </summary>
    bool TransportsEachScenario { get; }

    /// <summary>How many different examples of its noise it can give.</summary>
    int NoiseDraws => 1;

    /// <summary>
    /// Names the points that will be asked for, so that the scenarios are transported only once for all of them.
    /// </summary>
    void Expect(Vec3[] pointsMm);

    /// <summary>
    /// Refuses, with an estimate and a remedy, to compute this many sets of scenarios like this one if that would take
    /// days.
    /// </summary>
    void CheckEffort(ScenarioSet scenarios, int times);

    /// <summary>
    /// Half the difference between two independent halves of the histories: noise as strong as the dose's own, for each
    /// course at each point. The points are whole panels.
    /// </summary>
    /// <param name="pointsMm">Where.</param>
    /// <param name="courses">In which.</param>
    /// <param name="draw">Below <see cref="NoiseDraws"/>.</param>
    float[][] NoiseInCourses(Vec3[] pointsMm, CourseWeights courses, int draw);

    /// <summary>
    /// A course dose's standard error in a voxel of the target, over the mean dose there, and the protons that it took.
    /// </summary>
    /// <param name="scenarios">With the weights that all courses give them.</param>
    /// <param name="typical">A sample of those courses.</param>
    (double Uncertainty, long Protons) Statistics(ScenarioSet scenarios, CourseWeights typical);
}
