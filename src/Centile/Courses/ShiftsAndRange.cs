using Centile.Geometry;

namespace Centile.Courses;

/// <summary>A course as the lattice design sees it: its fractions' shifts, and one range error for all.</summary>
internal static class ShiftsAndRange
{
    extension(SimulatedCourse course)
    {
        public Vec3[] FractionShiftsMm => Array.ConvertAll(course.Fractions, fraction => fraction.ShiftMm);

        public double RangeError => course.Fractions[0].RangeError;
    }
}
