// The table of followers, by the `script` of their subjects.

const FOLLOWERS = {
  any: Follower,
  basis: BasisFollower,
  demand: DemandFollower,
  volumes: VolumesFollower,
  posts: PostsFollower,
  routes: RoutesFollower,
};
const follower = new FOLLOWERS[data.follower.name]();
