using Centile.Courses;
using Centile.Geometry;
using Centile.Goals;
using Centile.Jobs;

namespace Centile.Tests.Courses;

public class CourseDosesTests
{
    /// <summary>
    /// 20 MB of scenario doses, so that a pass serves several blocks, and a last block that is not full.
    /// </summary>
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void LargeStructuresGiveEachCourseItsOwnDoses(int threads)
    {
        const int Points = 32_000;
        const int Scenarios = 160;
        Workers workers = new(threads);
        CourseWeights courses = CourseWeights.EachOf(new(new Vec3[Scenarios], [0]));
        float[] gridGy = [.. Enumerable.Range(0, Points * Scenarios).Select(i => (float)i)];
        ScenarioDoseView view = new(gridGy, Points, Scenarios, FirstPoint: 0, Points, DoseScale.Physical);
        CourseDoses doses = new CourseDoses().Load(view, null, workers);
        int[] matches = new int[Scenarios];

        doses.Visit(courses, workers, (course, dosesGy, _) =>
            matches[course] += dosesGy.SequenceEqual(gridGy.AsSpan(course * Points, Points)) ? 1 : 0
        );

        Assert.True(doses.Passes(courses, workers).Length < courses.BlockCount);
        Assert.All(matches, count => Assert.Equal(1, count));
    }
}
